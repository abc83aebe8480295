package org.linksae.study;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Covariates;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.SortOrder;
import org.linksae.resampling.Execution;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.ebp.BlendedEbp;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpFit;
import org.linksae.unit.ebp.EbpOptions;

/** The empirical best predictor of one indicator, over a census that is in memory whole. */
public record EbpEstimator(EbpOptions options, @Nullable Census census)
    implements UnitEstimator<EblupFit> {
  @Override
  public EbpEstimator over(Covariates rows, int[] area) {
    int[] order = SortOrder.of(Arrays.stream(area).asDoubleStream().toArray(), 0, area.length);
    return new EbpEstimator(options, Census.of(rows.pick(order), NewVectors.pick(area, order)));
  }

  @Override
  public EblupFit fit(UnitData data, Linkage linkage, Settings settings, Execution execution) {
    Census whole = Objects.requireNonNull(census);
    if (linkage instanceof AutoLinkage auto) {
      BlendedEbp ebp =
          new BlendedEbp(data.sample(), data.domains().sizes(), auto, options, settings);
      BlendedEbp.Fit fit = ebp.fit(execution);
      List<AreaEstimates> means =
          IntStream.range(0, fit.refits().size())
              .mapToObj(
                  index ->
                      ebp.candidate(index)
                          .predict(fit.refits().get(index), whole, execution)
                          .estimates())
              .toList();
      BlendedEbp.Result result = ebp.blend(fit.refits(), means, data.domains(), execution);
      return fit.report().model().completed(result.estimates(), result.parameters());
    }
    Ebp ebp = Ebp.of(data.sample(), data.domains().sizes(), linkage, options, settings);
    EbpFit fit = ebp.fit(execution);
    return fit.model()
        .completed(ebp.predict(fit.refits(), whole, execution).estimates(), fit.refits()[0]);
  }

  @Override
  public EbpEstimator weighted(double[] weights) {
    return new EbpEstimator(options.withTerms(options.terms().withWeights(weights)), census);
  }

  @Override
  public double trueValue(double[] responses) {
    return options
        .indicators()
        .get(0)
        .valueOf(responses, NewVectors.filled(responses.length, 1), options.threshold());
  }
}
