package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.linksae.Internal;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Domains;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.Linkage;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.Choice;
import org.linksae.unit.eblup.EblupFit;
import org.linksae.unit.error.BlendedEstimates;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.blend.Blend;
import org.linksae.unit.model.blend.Candidates;
import org.linksae.unit.model.blend.LeftOut;
import org.linksae.unit.model.quadrature.QuadratureFit;
import org.linksae.unit.model.transformed.TransformedModel;
import org.linksae.unit.target.census.DirectIndicators;
import org.linksae.unit.target.census.IndicatorSet;

/**
 * Indicators under an {@link AutoLinkage}. Each candidate predicts the whole census as an {@link
 * Ebp} of its own, on the scale that the corrected one chose, and {@link #blend} then combines
 * them. No candidate has a tilted scale, which is the transformation's job.
 */
@Internal
public final class BlendedEbp {
  /**
   * The fit as it is reported, and the {@link EbpFit#refits} of each candidate that has any, the
   * uncorrected one first.
   */
  public record Fit(EbpFit report, List<double[][]> refits) {}

  /**
   * The blended indicators.
   *
   * @param estimates by area and then by group, and within each by indicator
   * @param weights by indicator, those of the candidates
   * @param parameters for {@link Sample#withFittedParameters}
   */
  public record Result(AreaEstimates estimates, double[][] weights, double[] parameters) {}

  private final InAreaDesign links;
  private final Ebp uncorrected;
  private final Ebp corrected;
  private final double[] sizes;
  private final EbpOptions options;
  private final Settings settings;

  /**
   * From an earlier fit: each candidate's parameters, empty if it failed, then each indicator's
   * blend.
   */
  private final double[][] known;

  /** In the options, the unit weights of the unlinked records follow those of the sample. */
  public BlendedEbp(
      Sample sample, double[] sizes, AutoLinkage linkage, EbpOptions options, Settings settings) {
    Choice.requireCompatible(Choice.EBP.with(linkage, options.terms(), settings));
    this.sizes = sizes;
    this.settings = settings.resolved(MseMethod.BOOTSTRAP, MseMethod.WILD);
    known = NewVectors.unpacked(sample.fittedParameters());
    links = new InAreaDesign(sample, linkage);
    Sample records =
        links.sample().withFittedParameters(known.length == 0 ? new double[0] : known[1]);
    TransformedModel mixture =
        TransformedModel.of(Candidates.mixture(links, false), options.transformation(), 0);
    corrected =
        new Ebp(
            UnitDesign.of(records, linkage, links.terms(options.terms())),
            mixture,
            sizes,
            options,
            this.settings);
    this.options = options.withThreshold(corrected.threshold());
    uncorrected =
        Ebp.of(
            sample.withFittedParameters(known.length == 0 ? new double[0] : known[0]),
            sizes,
            Linkage.correct(),
            this.options,
            this.settings);
  }

  public Ebp candidate(int index) {
    return index == 0 ? uncorrected : corrected;
  }

  public Fit fit(Execution execution) {
    corrected.requireTransformable();
    Optional<EbpFit> mixture =
        known.length > 0 && known[1].length == 0
            ? Optional.empty()
            : Candidates.attempt(() -> corrected.fit(execution), fit -> fit.status().converged());
    TransformedModel model =
        mixture
            .map(fit -> uncorrected.model.holding(fit.transformation()))
            .orElse(uncorrected.model);
    EbpFit plain = new Ebp(uncorrected.design, model, sizes, options, settings).fit(execution);
    List<EbpFit> fits = Stream.concat(Stream.of(plain), mixture.stream()).toList();
    List<double[][]> refits = fits.stream().map(EbpFit::refits).toList();
    Candidates candidates = candidates(refits, execution);
    double[] values = plain.transformation().forward(links.sample().response());
    FitStatus status =
        FitStatus.of(
            plain.status().converged(),
            fits.stream().mapToInt(fit -> fit.status().iterations()).max().orElseThrow(),
            settings,
            fits.stream().mapToInt(fit -> fit.status().failedReplicates()).max().orElseThrow(),
            Stream.concat(
                    fits.stream().flatMap(fit -> fit.status().notices().stream()),
                    candidates.notices().stream())
                .toList());
    Blend blend = leftOut(candidates, refits, execution).ofMeans();
    EblupFit report =
        EblupFit.of(
            candidates, blend, links.sample(), sizes.length, plain.model().estimates(), status);
    return new Fit(
        new EbpFit(
            report,
            plain.transformation(),
            links.sample().toRows(values),
            Double.NaN,
            status,
            plain.refits()),
        refits);
  }

  private Candidates candidates(List<double[][]> refits, Execution execution) {
    List<QuadratureFit> mixture =
        refits.size() == 1
            ? List.of()
            : List.of(
                (QuadratureFit)
                    corrected.model.at(corrected.design, refits.get(1)[0], execution).model());
    return new Candidates(
        uncorrected.model.at(uncorrected.design, refits.get(0)[0], execution).model(),
        mixture,
        mixture.isEmpty());
  }

  private LeftOut leftOut(Candidates candidates, List<double[][]> refits, Execution execution) {
    double[] values =
        uncorrected.model.transformation(refits.get(0)[0]).forward(links.sample().response());
    return new LeftOut(candidates, links, values, corrected.directWeights, execution);
  }

  /**
   * Takes each candidate's means, laid out as the result's. The domains' sizes are the areas' total
   * weights.
   */
  public Result blend(
      List<double[][]> refits, List<AreaEstimates> means, Domains domains, Execution execution) {
    Supplier<LeftOut> leftOut =
        new Lazy<>(() -> leftOut(candidates(refits, execution), refits, execution));
    int width = options.indicators().size();
    double[][] parameters = new double[2 + width][];
    Arrays.setAll(
        parameters, index -> index < refits.size() ? refits.get(index)[0] : new double[0]);
    double[][] weights = new double[width][];
    AreaEstimates all = AreaEstimates.blank(width * domains.count());
    for (int k = 0; k < width; k++) {
      Indicator indicator = options.indicators().get(k);
      int[] places = IntStream.iterate(k, place -> place + width).limit(domains.count()).toArray();
      List<AreaEstimates> own = means.stream().map(estimates -> estimates.pick(places)).toList();
      // The weights belong to the population that was linked, so a prediction for another keeps
      // them.
      Blend blend =
          known.length > 0 ? Blend.unpack(known[2 + k]) : weigh(indicator, own, leftOut.get());
      all.put(
          places,
          BlendedEstimates.of(
              blend,
              own,
              corrected.data,
              domains,
              observed(indicator, own),
              indicator.least(),
              indicator.most(),
              settings.level()));
      if (!indicator.isAdditive()) {
        int[] groups = Arrays.copyOfRange(places, sizes.length, places.length);
        List<AreaEstimates> ofGroups = means.stream().map(one -> one.pick(groups)).toList();
        all.put(
            groups,
            BlendedEstimates.asGiven(blend, ofGroups, settings.level())
                .within(indicator.least(), indicator.most()));
      }
      parameters[2 + k] = blend.packed();
      weights[k] = Arrays.copyOf(blend.weights(), Candidates.COUNT);
    }
    return new Result(all, weights, NewVectors.packed(parameters));
  }

  /** An indicator that is no mean of terms takes the weights of the mean on the model's scale. */
  private Blend weigh(Indicator indicator, List<AreaEstimates> own, LeftOut leftOut) {
    if (!indicator.isAdditive()) {
      return leftOut.ofMeans().unshifted();
    }
    double[] terms =
        Arrays.stream(links.sample().response())
            .map(response -> indicator.term(response, options.threshold()))
            .toArray();
    return leftOut.ofTerms(
        terms,
        own.stream()
            .map(estimates -> Arrays.copyOf(estimates.estimate(), sizes.length))
            .toArray(double[][]::new));
  }

  /**
   * The caller's own function cannot be called here, but a fully observed area has its value
   * already.
   */
  private double[] observed(Indicator indicator, List<AreaEstimates> own) {
    if (indicator.function().isPresent()) {
      return own.get(0).estimate();
    }
    IndicatorSet one =
        new IndicatorSet(
            List.of(indicator), options.threshold(), 1, corrected.wanted.unitWeights());
    return DirectIndicators.of(
            corrected.data,
            corrected.design.clusters(),
            one,
            one.unitWeights(),
            IntStream.range(0, sizes.length).toArray(),
            any -> false,
            settings.level())
        .estimate();
  }
}
