package org.linksae.unit.model.robust.outlier;

import java.util.List;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ErrorModel;
import org.linksae.unit.model.NormalErrors;
import org.linksae.unit.model.ParameterBlock;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.robust.Expansion;
import org.linksae.unit.model.robust.Influence;
import org.linksae.unit.model.robust.LinkWeights;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.RobustOptions;

/** A fitted mixture of regular and outlying errors. Its parameters are b, s2u, s1, s2 and pi. */
public final class OutlierErrorsFit extends RobustFit {
  private final OutlierEm em;
  private final LinkWeights links;

  private OutlierErrorsFit(UnitDesign design, OutlierEm em, RobustOptions options) {
    super(
        design,
        NewVectors.joined(
            em.coefficients,
            em.variances.area(),
            em.variances.unit(),
            em.outlierVariance,
            em.outlierShare),
        em.outcome,
        options);
    this.em = em;
    links = LinkWeights.certain(sample.size());
  }

  public static UnitModel<OutlierErrorsFit> model(RobustOptions options) {
    return new UnitModel<>() {
      @Override
      public OutlierErrorsFit fit(
          UnitDesign design, double[] start, Settings settings, Execution execution) {
        return new OutlierErrorsFit(
            design, new OutlierEm(design.sample(), start, false, settings, execution), options);
      }

      @Override
      public List<ParameterBlock> blocks(UnitDesign design) {
        return ParameterBlock.coefficientsAnd(
            design, "area_variance", "unit_variance", "outlier_variance", "outlier_share");
      }

      @Override
      public OutlierErrorsFit at(UnitDesign design, double[] parameters, Execution execution) {
        return new OutlierErrorsFit(
            design,
            new OutlierEm(design.sample(), parameters, true, Settings.defaults(), execution),
            options);
      }
    };
  }

  @Override
  public double[] effects(int area) {
    return intercept(em.effects, area);
  }

  @Override
  public LinkWeights links() {
    return links;
  }

  /** Returns the variances of the areas and of the regular units. */
  @Override
  public Variances variances() {
    return em.variances;
  }

  public double outlierVariance() {
    return em.outlierVariance;
  }

  public double outlierShare() {
    return em.outlierShare;
  }

  /** Returns each unit's probability of being an outlier. */
  public double[] probabilities() {
    return em.probabilities;
  }

  @Override
  public ErrorModel errors() {
    return new NormalErrors(em.variances, em.outlierVariance, em.outlierShare);
  }

  /** A unit's score is w e, and its slope allows for the fall of w as |e| grows. */
  @Override
  public Expansion expansion(UnitData data) {
    double high = 1 / em.variances.unit();
    double gap = high - 1 / em.outlierVariance;
    double[] scores = residuals();
    double totalSlope = 0;
    for (int unit = 0; unit < scores.length; unit++) {
      double z = em.probabilities[unit];
      double weight = (1 - z) * high + z / em.outlierVariance;
      totalSlope += weight - z * (1 - z) * gap * gap * scores[unit] * scores[unit];
      scores[unit] *= weight;
    }
    Influence influence =
        Influence.ofScores(scores, NewVectors.filled(scores.length, high), totalSlope);
    return Expansion.ofMixedModel(sample, influence, influence, em.variances.area());
  }
}
