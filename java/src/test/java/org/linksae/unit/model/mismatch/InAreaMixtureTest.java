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
 * The in-area likelihood against a sum over every pattern of right, local and foreign responses,
 * with dense normal densities.
 */
class InAreaMixtureTest {
  private static final double RATE = 0.3;
  private static final double AREA_VARIANCE = 1.3;
  private static final double UNIT_VARIANCE = 2.2;
  private static final double[] COEFFICIENTS = {10, 5.5};
  private static final double[] KEPT = {0, 2};
  private static final double FOREIGN = 0.4;
  private static final double FOREIGN_NOISE = 3;
  private static final double UNLINKED_SHIFT = -1.5;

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
                  new WrongLinks(
                          COEFFICIENTS,
                          KEPT,
                          new WrongLinks.Foreign(FOREIGN, FOREIGN, FOREIGN_NOISE),
                          UNLINKED_SHIFT,
                          0)
                      .packed()),
              Execution.on(1));

  /** Returns the likelihood of these units of an area, and their posterior mean effect. */
  private double[] enumerate(int area, int[] units) {
    double[] line = sample.basis().originalCoefficients(COEFFICIENTS);
    double[] register =
        Arrays.copyOfRange(
            survey.register.predict(line), area * Survey.SIZE, (area + 1) * Survey.SIZE);
    double spread = Vectors.variance(register) * (Survey.SIZE - 1) / Survey.SIZE;
    double[] lines = sample.covariates().predict(COEFFICIENTS);
    double overall = Vectors.mean(lines);
    // With one covariate, a look-alike keeps this share of the linked unit's deviation.
    double kept = KEPT[1] / COEFFICIENTS[1];
    double foreignVariance =
        FOREIGN_NOISE + (1 - kept * kept) * Vectors.variance(lines) * (1 - 1.0 / lines.length);
    double total = 0;
    double effect = 0;
    for (int pattern = 0; pattern < Math.pow(3, units.length); pattern++) {
      DMatrixRMaj covariance = new DMatrixRMaj(units.length, units.length);
      double[] residuals = new double[units.length];
      double[] loadings = new double[units.length];
      double prior = 1;
      for (int k = 0, rest = pattern; k < units.length; k++, rest /= 3) {
        boolean isLinked = links.isLinked(units[k]);
        double own = lines[units[k]];
        double centre = Vectors.mean(register);
        double[] priors =
            isLinked
                ? new double[] {1 - RATE, RATE * (1 - FOREIGN), RATE * FOREIGN}
                : new double[] {0, 1, 0};
        double[] means = {
          own,
          centre + (isLinked ? kept * (own - centre) : UNLINKED_SHIFT),
          overall + kept * (own - overall)
        };
        double[] variances = {
          UNIT_VARIANCE, UNIT_VARIANCE + spread * (isLinked ? 1 - kept * kept : 1), foreignVariance
        };
        prior *= priors[rest % 3];
        residuals[k] = sample.response()[units[k]] - means[rest % 3];
        covariance.set(k, k, variances[rest % 3]);
        loadings[k] = rest % 3 < 2 ? 1 : 0;
      }
      Matrices.addOuter(AREA_VARIANCE, loadings, covariance);
      double scale =
          Math.sqrt(CommonOps_DDRM.det(covariance) * Math.pow(2 * Math.PI, units.length));
      CommonOps_DDRM.invert(covariance);
      double mass = prior * Math.exp(-Matrices.form(residuals, covariance, residuals) / 2) / scale;
      total += mass;
      effect += mass * AREA_VARIANCE * Matrices.form(loadings, covariance, residuals);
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
