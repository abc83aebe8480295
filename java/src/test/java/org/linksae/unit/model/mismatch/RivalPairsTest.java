package org.linksae.unit.model.mismatch;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.LinksaeException;
import org.linksae.data.Covariates;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.linkage.RivalLinks;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.Survey;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.blend.BlendedModel;
import org.linksae.unit.model.quadrature.QuadratureFit;

/** The likelihood with rivals against its integral on a fine grid, from the user's own numbers. */
class RivalPairsTest {
  private static final int AREAS = 3;
  private static final double AREA_SCALE = 1.1;
  private static final double UNIT_VARIANCE = 2.2;
  private static final double[] COEFFICIENTS = {10, 5.5};
  private static final double STEP = 0.01;

  /** Its rows are reversed, so that they differ from the sample's units. */
  private final Survey survey = new Survey(AREAS, true, 0, true);

  private final AutoLinkage linkage =
      survey
          .auto(MixtureLinkage.known(survey.rivals().mismatch()), 0, false)
          .withRivals(survey.rivals());
  private final InAreaDesign links = new InAreaDesign(survey.sample(), linkage);
  private final Sample sample = links.sample();
  private final double[] line = sample.basis().originalCoefficients(COEFFICIENTS);
  private final QuadratureFit fit =
      BlendedModel.mixture(links, false)
          .at(
              UnitDesign.of(sample, linkage, UnitTerms.none()),
              NewVectors.joined(
                  NewVectors.joined(COEFFICIENTS, AREA_SCALE, Math.log(UNIT_VARIANCE) / 2),
                  COEFFICIENTS),
              Execution.on(1));

  private static double normal(double error, double variance) {
    return Normal.density(error / Math.sqrt(variance)) / Math.sqrt(variance);
  }

  /** Returns the probabilities of none of a row's pairs, of its own, and of each rival. */
  private double[] priors(int row) {
    double[] odds = Arrays.copyOf(new double[] {1, 4, 0.25, 2.0 / 3, 1.5}, 2 + row % 4);
    Vectors.scale(1 / Vectors.sum(odds), odds);
    return odds;
  }

  /** Returns each of those times the density of the response, given the area's effect. */
  private double[] terms(int row, double effect) {
    int first = survey.area[row] * Survey.SIZE;
    double[] area = Arrays.copyOfRange(survey.register.predict(line), first, first + Survey.SIZE);
    double spread = Vectors.variance(area) * (Survey.SIZE - 1) / Survey.SIZE;
    double[] x = NewVectors.joined(new double[] {survey.x[row]}, survey.rivalsOf(row));
    double[] terms = priors(row);
    terms[0] *= normal(survey.y[row] - Vectors.mean(area) - effect, UNIT_VARIANCE + spread);
    for (int k = 0; k < x.length; k++) {
      terms[1 + k] *= normal(survey.y[row] - line[0] - line[1] * x[k] - effect, UNIT_VARIANCE);
    }
    return terms;
  }

  @Test
  void theLikelihoodEffectsAndMatchesAreThoseOfTheIntegral() {
    double logLikelihood = 0;
    double[] matches = new double[survey.y.length];
    for (int area = 0; area < AREAS; area++) {
      int[] rows =
          IntStream.range(sample.start(area), sample.end(area)).map(sample::rowOf).toArray();
      double total = 0;
      double mean = 0;
      for (double effect = -9; effect < 9; effect += STEP) {
        double mass = STEP * normal(effect, AREA_SCALE * AREA_SCALE);
        for (int row : rows) {
          mass *= Vectors.sum(terms(row, effect));
        }
        total += mass;
        mean += mass * effect;
        for (int row : rows) {
          matches[row] += mass * terms(row, effect)[1] / Vectors.sum(terms(row, effect));
        }
      }
      for (int row : rows) {
        matches[row] /= total;
      }
      logLikelihood += Math.log(total);
      assertEquals(mean / total, fit.effects(area)[0], 1e-7);
    }
    assertEquals(logLikelihood, fit.logLikelihood(), 1e-7);
    assertArrayEquals(matches, fit.mismatch().orElseThrow().matchProbability(), 1e-7);
  }

  /** Allows four standard errors of a share of one half. */
  @Test
  void aBootstrapPicksEachPairWithItsProbability() {
    int draws = 10_000;
    LinkageDraw draw = fit.linkageDraw(DrawOrder.of(survey.data(), COEFFICIENTS));
    double[][] gaps = new double[draws][sample.size()];
    for (int index = 0; index < draws; index++) {
      draw.scramble(new RandomStream(1, index), gaps[index], new double[AREAS]);
    }
    for (int unit = 0; unit < sample.size(); unit++) {
      int own = unit;
      int row = sample.rowOf(unit);
      double[] x = NewVectors.joined(new double[] {survey.x[row]}, survey.rivalsOf(row));
      for (int k = 0; k < x.length; k++) {
        double gap = line[1] * (x[k] - x[0]);
        long count = Arrays.stream(gaps).filter(one -> Math.abs(one[own] - gap) < 1e-9).count();
        assertEquals(priors(row)[1 + k], (double) count / draws, 2 / Math.sqrt(draws));
      }
    }
  }

  @Test
  void rivalsPastTheSeventhCountAsNone() {
    double[] probabilities = NewVectors.filled(9, 0.5);
    probabilities[0] = 0.2;
    RivalLinks rivals =
        RivalLinks.of(new int[9], Covariates.of(new double[9]))
            .withProbabilities(new double[] {0.75, 1, 0}, probabilities);
    assertArrayEquals(new double[] {2.25 / 12.25, 0, 1}, rivals.mismatch(), 1e-9);
  }

  @Test
  void unusableRivalsAreRefused() {
    RivalLinks rivals = RivalLinks.of(new int[] {1}, Covariates.of(new double[1]));
    assertThrows(LinksaeException.class, rivals::mismatch);
    assertThrows(
        LinksaeException.class, () -> rivals.withProbabilities(new double[1], new double[1]));
    assertThrows(
        LinksaeException.class,
        () -> rivals.withProbabilities(new double[2], new double[] {Double.NaN}));
  }
}
