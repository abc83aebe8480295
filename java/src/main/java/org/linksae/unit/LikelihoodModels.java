package org.linksae.unit;

import org.linksae.Internal;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MismatchModel;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.mismatch.MarginalMixture;
import org.linksae.unit.model.normal.general.GeneralModel;
import org.linksae.unit.model.normal.intercept.InterceptModel;
import org.linksae.unit.model.quadrature.QuadratureModel;

/** Chooses the model with a likelihood that suits a linkage model and the further terms. */
@Internal
public final class LikelihoodModels {
  private LikelihoodModels() {}

  /**
   * A mixture ignores {@code restricted}. An {@link AutoLinkage} gets its uncorrected candidate.
   */
  public static UnitModel<LikelihoodFit> of(
      Sample sample, Linkage linkage, UnitTerms terms, boolean restricted) {
    if (linkage instanceof MixtureLinkage mixture) {
      MismatchModel rates = mixture.model(sample);
      return new QuadratureModel(design -> new MarginalMixture(design, rates));
    }
    return terms.isEmpty() ? new InterceptModel(restricted) : new GeneralModel(restricted);
  }
}
