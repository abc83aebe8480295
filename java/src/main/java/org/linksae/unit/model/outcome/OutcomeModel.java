package org.linksae.unit.model.outcome;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.linksae.data.OutcomeFamily;
import org.linksae.data.Settings;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ParameterBlock;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.quadrature.QuadratureModel;

/**
 * A generalised linear model with a normal random intercept, fitted by maximum likelihood.
 *
 * @param trials by unit, whose response is then its share of cases; or empty for one each
 * @param links null if all are right
 * @param isPenalised whether the likelihood has the penalty of {@link Separation}
 * @param steepest the spread of x'b, in unit scales, past which a fit takes that penalty
 */
public record OutcomeModel(
    OutcomeFamily family,
    double[] trials,
    @Nullable OutcomeLinks links,
    boolean isPenalised,
    double steepest)
    implements UnitModel<OutcomeFit> {
  /** A search may reach this spread of x'b in unit scales, or this multiple of a sound fit's. */
  private static final double STEEP = 3;

  private static final double GROWTH = 2;

  public OutcomeModel(
      OutcomeFamily family, double[] trials, @Nullable OutcomeLinks links, boolean isPenalised) {
    this(family, trials, links, isPenalised, Double.POSITIVE_INFINITY);
  }

  public QuadratureModel quadrature() {
    return new QuadratureModel(
        design ->
            links == null
                ? new OutcomeLikelihood(design, this)
                : new InAreaOutcomes(design, this, links));
  }

  @Override
  public OutcomeFit fit(UnitDesign design, double[] start, Settings settings, Execution execution) {
    OutcomeFit fit = search(design, start, settings, execution);
    return fit.isTooSteep() ? penalised().search(design, start, settings, execution) : fit;
  }

  /** Stops where the fit gets too steep. */
  OutcomeFit search(UnitDesign design, double[] start, Settings settings, Execution execution) {
    return new OutcomeFit(quadrature().fit(design, start, settings, execution));
  }

  @Override
  public OutcomeFit at(UnitDesign design, double[] parameters, Execution execution) {
    return new OutcomeFit(quadrature().at(design, parameters, execution));
  }

  @Override
  public List<ParameterBlock> blocks(UnitDesign design) {
    return quadrature().blocks(design);
  }

  OutcomeModel with(@Nullable OutcomeLinks other) {
    return new OutcomeModel(family, trials, other, isPenalised, steepest);
  }

  /** Returns the model without a penalty, for fits that are not far steeper than this one. */
  OutcomeModel near(OutcomeFit fit) {
    double reach = GROWTH * fit.units().steepness(fit.coefficients());
    return new OutcomeModel(family, trials, links, false, Math.max(STEEP, reach));
  }

  OutcomeModel penalised() {
    return new OutcomeModel(family, trials, links, true);
  }
}
