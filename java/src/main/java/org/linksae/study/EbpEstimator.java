package org.linksae.study;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Covariates;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.SortOrder;
import org.linksae.resampling.Execution;
import org.linksae.unit.eblup.EblupFit;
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
    Ebp ebp = Ebp.of(data.sample(), data.domains().sizes(), linkage, options, settings);
    EbpFit fit = ebp.fit(execution);
    return fit.model()
        .completed(
            ebp.predict(fit.refits(), Objects.requireNonNull(census), execution).estimates(),
            fit.refits()[0]);
  }

  @Override
  public double trueValue(double[] responses) {
    return options
        .indicators()
        .get(0)
        .valueOf(responses, NewVectors.filled(responses.length, 1), options.threshold());
  }
}
