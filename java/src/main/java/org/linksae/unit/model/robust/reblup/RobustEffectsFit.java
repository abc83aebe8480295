package org.linksae.unit.model.robust.reblup;

import java.util.List;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.FixedPoint;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ManyCovariates;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.robust.Expansion;
import org.linksae.unit.model.robust.LinkWeights;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.robust.Correction;
import org.linksae.unit.robust.RobustOptions;

/** The fit behind the robust EBLUP. Its parameters are b, s2u and s2e. */
public final class RobustEffectsFit extends RobustFit {
  private final RobustEquations.Root root;
  private final FellnerEffects effects;
  private final LinkWeights links;

  private RobustEffectsFit(UnitDesign design, RobustEquations.Root root, RobustOptions options) {
    super(design, root.parameters(), root.outcome(), options);
    this.root = root;
    effects =
        new FellnerEffects(
            design, coefficients, Variances.endingOf(root.parameters()), options.k());
    links = LinkWeights.of(sample, design.linkage(), coefficients);
  }

  public static UnitModel<RobustEffectsFit> model(RobustOptions options) {
    return new UnitModel<>() {
      @Override
      public RobustEffectsFit fit(
          UnitDesign design, double[] start, Settings settings, Execution execution) {
        return new RobustEffectsFit(
            design, RobustEquations.solve(design, start, options, settings, execution), options);
      }

      @Override
      public RobustEffectsFit at(UnitDesign design, double[] parameters, Execution execution) {
        return new RobustEffectsFit(
            design, new RobustEquations.Root(parameters, false, FixedPoint.Outcome.GIVEN), options);
      }
    };
  }

  @Override
  public double[] effects(int area) {
    return intercept(effects.effects, area);
  }

  @Override
  public LinkWeights links() {
    return links;
  }

  @Override
  public Expansion expansion(UnitData data) {
    return effects.expansion();
  }

  /** Returns the variances that solve the robust equations. */
  public Variances robustVariances() {
    return Variances.endingOf(parameters());
  }

  /**
   * Returns the robust variances, or the moments where those are too low: under linkage errors,
   * with many covariates, and as their unit variance falls from a half to a quarter of the moment.
   */
  @Override
  public Variances variances() {
    Variances moments = super.variances();
    if (links.doubtful()) {
      return moments;
    }
    Variances robust = robustVariances();
    double missed = Math.min(1, moments.unit() / robust.unit() / 2 - 1);
    double share = Math.max(ManyCovariates.allowance(sample), missed);
    return Variances.ofIntercept(
        robust.area() + share * (moments.area() - robust.area()),
        robust.unit() + share * (moments.unit() - robust.unit()));
  }

  @Override
  public void correct(double[] means, PopulationMeans population, Execution execution) {
    super.correct(means, population, execution);
    if (options().correction() == Correction.FULL) {
      new FullCorrection(this, population, execution).addTo(means, execution);
    }
  }

  @Override
  public List<Notice> notices() {
    return !root.unitAtBound()
        ? List.of()
        : List.of(
            Notice.of(
                "The robust unit variance is estimated at zero, because the linkage variances exceed "
                    + "the bounded scatter of the data. Strong covariates do this, and so do rates "
                    + "that are too high. The estimates and their MSE stand if the rates are right."));
  }
}
