package org.linksae.unit.ebp;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.linksae.data.Sample;
import org.linksae.linkage.AutoLinkage;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.error.Prediction;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.blend.Blend;
import org.linksae.unit.model.blend.BlendedModel;
import org.linksae.unit.model.blend.Candidate;
import org.linksae.unit.model.blend.LeftOut;
import org.linksae.unit.model.transformed.TransformedFit;
import org.linksae.unit.model.transformed.TransformedModel;

/**
 * What the blend of an {@link AutoLinkage} needs to know of indicators: its candidates hold on the
 * scale that the corrected one chose, and each indicator is weighed by its own terms.
 */
final class EbpBlend implements BlendedModel.Scale<TransformedFit> {
  private final EbpOptions options;
  private final int width;

  EbpBlend(EbpOptions options, Sample sample) {
    this.options = options;
    width = sample.covariates().width();
  }

  @Override
  public TransformedModel of(
      Candidate.Kind kind, UnitModel<LikelihoodFit> model, Optional<TransformedFit> leader) {
    TransformedModel transformed =
        TransformedModel.of(
                model, options.transformation(), kind == Candidate.Kind.UNCORRECTED ? width : 0)
            .withNegativePowers(options.allowsNegativePowers());
    return leader.map(fit -> transformed.holding(fit.transformation())).orElse(transformed);
  }

  @Override
  public LikelihoodFit likelihood(TransformedFit fit) {
    return fit.model();
  }

  /** An even error scale is the transformation's job. */
  @Override
  public boolean mayTilt() {
    return false;
  }

  /** An indicator that is no mean of terms takes the weights of the mean on the model's scale. */
  Blend weigh(int kind, EbpSample records, List<Prediction> candidates, LeftOut leftOut) {
    Indicator indicator = options.indicators().get(kind);
    if (!indicator.isAdditive()) {
      return leftOut.ofMeans().unshifted();
    }
    double[] terms =
        Arrays.stream(records.data.sample().response())
            .map(response -> indicator.term(response, records.wanted.threshold()))
            .toArray();
    int[] places = Arrays.copyOf(candidates.get(0).layout().places(kind), records.data.areaCount());
    return leftOut.ofTerms(
        terms,
        candidates.stream()
            .map(one -> NewVectors.pick(one.estimate(), places))
            .toArray(double[][]::new));
  }
}
