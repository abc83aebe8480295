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
 */
public record OutcomeModel(
    OutcomeFamily family, double[] trials, @Nullable OutcomeLinks links, boolean isPenalised)
    implements UnitModel<OutcomeFit> {
  public QuadratureModel quadrature() {
    return new QuadratureModel(
        design ->
            links == null
                ? new OutcomeLikelihood(design, this)
                : new InAreaOutcomes(design, this, links));
  }

  @Override
  public OutcomeFit fit(UnitDesign design, double[] start, Settings settings, Execution execution) {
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
    return new OutcomeModel(family, trials, other, isPenalised);
  }

  OutcomeModel penalised() {
    return new OutcomeModel(family, trials, links, true);
  }
}
