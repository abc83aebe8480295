package org.linksae.unit.model.mismatch;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.Survey;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.blend.BlendedModel;
import org.linksae.unit.model.quadrature.QuadratureFit;

/**
 * The in-area likelihood against a sum over every pattern of right links, with dense normal
 * densities.
 */
class InAreaMixtureTest {
  private static final double RATE = 0.3;
  private static final double AREA_VARIANCE = 1.3;
  private static final double UNIT_VARIANCE = 2.2;
  private static final double[] COEFFICIENTS = {10, 5.5};

  private final Survey survey = new Survey(3, true, 0, false);
  private final AutoLinkage linkage =
      survey.auto(MixtureLinkage.known(NewVectors.filled(survey.y.length, RATE)), 2, false);
  private final InAreaDesign links = new InAreaDesign(survey.sample(), linkage);
  private final Sample sample = links.sample();
  private final QuadratureFit fit =
      BlendedModel.mixture(links, false)
          .at(
              UnitDesign.of(sample, linkage, UnitTerms.none()),
              NewVectors.joined(
                  NewVectors.joined(
                      COEFFICIENTS, Math.sqrt(AREA_VARIANCE), Math.log(UNIT_VARIANCE) / 2),
                  COEFFICIENTS),
              Execution.on(1));

  /** Returns the likelihood of these units of an area, and their posterior mean effect. */
  private double[] enumerate(int area, int[] units) {
    double[] line = sample.basis().originalCoefficients(COEFFICIENTS);
    double[] register =
        Arrays.copyOfRange(
            survey.register.predict(line), area * Survey.SIZE, (area + 1) * Survey.SIZE);
    double spread = Vectors.variance(register) * (Survey.SIZE - 1) / Survey.SIZE;
    double total = 0;
    double effect = 0;
    for (int pattern = 0; pattern < 1 << units.length; pattern++) {
      DMatrixRMaj covariance = new DMatrixRMaj(units.length, units.length);
      CommonOps_DDRM.fill(covariance, AREA_VARIANCE);
      double[] residuals = new double[units.length];
      double prior = 1;
      for (int k = 0; k < units.length; k++) {
        boolean right = (pattern >> k & 1) == 1;
        double rate = links.isLinked(units[k]) ? RATE : 1;
        prior *= right ? 1 - rate : rate;
        covariance.add(k, k, UNIT_VARIANCE + (right ? 0 : spread));
        residuals[k] =
            sample.response()[units[k]]
                - (right
                    ? sample.covariates().predict(units[k], COEFFICIENTS)
                    : Vectors.mean(register));
      }
      double scale =
          Math.sqrt(CommonOps_DDRM.det(covariance) * Math.pow(2 * Math.PI, units.length));
      CommonOps_DDRM.invert(covariance);
      double mass = prior * Math.exp(-Matrices.form(residuals, covariance, residuals) / 2) / scale;
      total += mass;
      effect +=
          mass
              * Matrices.form(
                  NewVectors.filled(units.length, AREA_VARIANCE), covariance, residuals);
    }
    return new double[] {total, effect / total};
  }

  private IntStream unitsOf(int area) {
    return IntStream.range(sample.start(area), sample.end(area));
  }

  @Test
  void theLikelihoodAndEffectsAreThoseOfEnumeration() {
    double logLikelihood = 0;
    for (int area = 0; area < 3; area++) {
      double[] exact = enumerate(area, unitsOf(area).toArray());
      logLikelihood += Math.log(exact[0]);
      assertEquals(exact[1], fit.effects(area)[0], 1e-8);
    }
    assertEquals(logLikelihood, fit.logLikelihood(), 1e-8);
  }

  @Test
  void anEffectWithoutAUnitIsThatOfTheOthers() {
    double[] without = fit.leftOutEffects(Execution.on(1));
    unitsOf(0)
        .forEach(
            unit ->
                assertEquals(
                    enumerate(0, unitsOf(0).filter(other -> other != unit).toArray())[1],
                    without[unit],
                    1e-5));
  }
}
