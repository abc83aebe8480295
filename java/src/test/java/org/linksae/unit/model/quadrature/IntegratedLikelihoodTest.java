package org.linksae.unit.model.quadrature;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.linksae.data.Clustering;
import org.linksae.data.OutcomeFamily;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.Survey;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.mismatch.InAreaMixture;
import org.linksae.unit.model.mismatch.MarginalMixture;
import org.linksae.unit.model.outcome.OutcomeSurvey;

class IntegratedLikelihoodTest {
  private static final double STEP = 1e-4;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void derivativesAreThoseOfTheLikelihood(boolean withSlope) {
    Survey survey = new Survey(6, true, 0.5, false);
    Sample sample = survey.sample();
    MixtureLinkage linkage =
        MixtureLinkage.logistic(NewVectors.filled(survey.x.length, 1), survey.weights)
            .withSafeRows(new int[] {0, 9});
    UnitDesign design =
        UnitDesign.of(
            sample, linkage, withSlope ? UnitTerms.none().withSlopes(survey.x) : UnitTerms.none());
    double[] factor = withSlope ? new double[] {0.9, 0.2, 0.7} : new double[] {0.9};
    assertDerivatives(
        design,
        new MarginalMixture(design, linkage.model(sample)),
        NewVectors.joined(NewVectors.joined(new double[] {10, 5}, factor), 0.4, -1, 0.3));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void soAreThoseWithWeightsAndUnlinkedRecords(boolean inArea) {
    Survey survey = new Survey(6, true, 0, false);
    MixtureLinkage rates =
        MixtureLinkage.logistic(NewVectors.filled(survey.x.length, 1), survey.weights)
            .withSafeRows(new int[] {0, 9});
    AutoLinkage linkage = survey.auto(rates, inArea ? 3 : 0, true);
    InAreaDesign links = new InAreaDesign(survey.sample(), linkage);
    UnitDesign design =
        UnitDesign.of(
            links.sample(), linkage, links.terms(UnitTerms.none().withWeights(survey.weights)));
    UnitLikelihood units =
        inArea
            ? new InAreaMixture(design, links, true)
            : new MarginalMixture(design, links.rates());
    units.hold(new double[] {10, 5.5});
    assertDerivatives(
        design, units, Arrays.copyOf(new double[] {10, 5, 0.9, 0.4, -1, 0.3, 0.5}, inArea ? 7 : 6));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.02, 0.7, 4})
  void soAreThoseWithClusters(double clusterScale) {
    Survey survey = new Survey(6, true, 0, false).withClusterEffects();
    AutoLinkage linkage = survey.auto(MixtureLinkage.overall(), 0, false);
    InAreaDesign links = new InAreaDesign(survey.sample(), linkage);
    UnitTerms terms =
        UnitTerms.none()
            .withWeights(survey.weights)
            .withClustering(Clustering.of(survey.clusters()));
    UnitDesign design = UnitDesign.of(links.sample(), linkage, terms);
    double[] point = {10, 5, 0.9, clusterScale, 0.4, 0.5, 0.5};
    UnitLikelihood inArea = new InAreaMixture(design, links, true);
    inArea.hold(new double[] {10, 5.5});
    assertDerivatives(design, inArea, point);
    assertDerivatives(design, new MarginalMixture(design, links.rates()), Arrays.copyOf(point, 6));
  }

  @ParameterizedTest
  @CsvSource({"false, 0", "false, 0.4", "true, 0", "true, 0.4"})
  void soAreThoseWithRivals(boolean clustered, double foreign) {
    Survey survey = new Survey(6, true, 0, false);
    AutoLinkage linkage =
        survey
            .auto(MixtureLinkage.overall().withSafeRows(new int[] {3}), clustered ? 0 : 3, true)
            .withRivals(survey.rivals());
    InAreaDesign links = new InAreaDesign(survey.sample(), linkage);
    UnitTerms terms = UnitTerms.none().withWeights(survey.weights);
    terms = clustered ? terms.withClustering(Clustering.of(survey.clusters())) : terms;
    UnitDesign design = UnitDesign.of(links.sample(), linkage, links.terms(terms));
    UnitLikelihood units = new InAreaMixture(design, links, true);
    // The pilot, the kept slopes, and the share and noise of foreign responses.
    units.hold(new double[] {10, 5.5, 0, 2, foreign, foreign, 3});
    double[] effects = clustered ? new double[] {10, 5, 0.9, 0.7} : new double[] {10, 5, 0.9};
    assertDerivatives(design, units, NewVectors.joined(effects, 0.4, 0.5, 0.5));
  }

  @ParameterizedTest
  @EnumSource(OutcomeFamily.class)
  void soAreThoseOfDiscreteResponses(OutcomeFamily family) {
    double[] plain =
        Arrays.copyOf(
            new double[] {0.1, 0.9, 0.6, 0.5}, family == OutcomeFamily.NEGATIVE_BINOMIAL ? 4 : 3);
    for (boolean hasLinks : new boolean[] {false, true}) {
      OutcomeSurvey survey = OutcomeSurvey.of(new Survey(6, true, 0, false), family, hasLinks);
      assertDerivatives(
          survey.design(),
          survey.model().quadrature().family().apply(survey.design()),
          hasLinks ? NewVectors.joined(plain, -1, 0.3, 0.7) : plain);
    }
  }

  private static void assertDerivatives(UnitDesign design, UnitLikelihood units, double[] point) {
    IntegratedLikelihood likelihood = new IntegratedLikelihood(design, units, Execution.on(1));
    IntegratedLikelihood.Value at = likelihood.evaluate(QuadraturePoint.of(design, point));
    for (int k = 0; k < point.length; k++) {
      double[] moved = point.clone();
      moved[k] += STEP;
      IntegratedLikelihood.Value above = likelihood.evaluate(QuadraturePoint.of(design, moved));
      moved[k] -= 2 * STEP;
      IntegratedLikelihood.Value below = likelihood.evaluate(QuadraturePoint.of(design, moved));
      assertEquals((above.objective() - below.objective()) / (2 * STEP), at.gradient()[k], 1e-3);
      assertEquals(
          (above.areas()[0].effects()[0] - below.areas()[0].effects()[0]) / (2 * STEP),
          at.areas()[0].slopes()[0][k],
          1e-3);
      for (int l = 0; l < point.length; l++) {
        assertEquals(
            (above.gradient()[l] - below.gradient()[l]) / (2 * STEP), at.hessian().get(k, l), 1e-2);
      }
    }
  }
}
