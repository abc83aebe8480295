package org.linksae.unit.model.blend;

import java.util.Locale;
import org.linksae.linkage.AutoLinkage;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.Solution;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.mismatch.InAreaMixture;

/** One of the fits that a blend weighs, with the model that refits it. */
public record Candidate<F extends Solution>(
    Kind kind, UnitModel<F> model, F fit, LikelihoodFit likelihood) {
  /** The candidates of an {@link AutoLinkage}. */
  public enum Kind {
    /** Fitted to the linked records as if all links were right. */
    UNCORRECTED,
    /** The {@link InAreaMixture}, fitted to all records. */
    IN_AREA,
    /** That mixture with a tilted error scale. */
    IN_AREA_SCALED;

    String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
