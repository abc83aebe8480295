package org.linksae.unit.model;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.linksae.data.Clustering;
import org.linksae.data.Clusters;
import org.linksae.data.OutcomeFamily;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.numeric.KernelDensity;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.LikelihoodModels;
import org.linksae.unit.Survey;
import org.linksae.unit.model.blend.BlendedModel;
import org.linksae.unit.model.normal.intercept.BayesFit;
import org.linksae.unit.model.outcome.OutcomeSurvey;
import org.linksae.unit.model.quadrature.QuadratureFit;
import org.linksae.unit.model.robust.RobustFit;
import org.linksae.unit.model.robust.mquantile.AreaLinesModel;
import org.linksae.unit.model.robust.outlier.OutlierErrorsFit;
import org.linksae.unit.model.robust.reblup.RobustEffectsFit;
import org.linksae.unit.robust.RobustOptions;

/** What every model must do. A new model needs only a constant of {@link Case}. */
class ModelContractTest {
  private static final Execution SERIAL = Execution.on(1);
  private static final Settings SETTINGS = Settings.defaults().withReplicates(40);
  private static final double[] GRID = {0.05, 0.25, 0.5, 0.75, 0.95};

  enum Case {
    REML,
    ML,
    BAYES,
    EXCHANGEABLE,
    DAMPED,
    WEIGHTS,
    EXCHANGEABLE_WEIGHTS,
    UNEQUAL_VARIANCES,
    SLOPES,
    MIXTURE,
    MIXTURE_SLOPES,
    MIXTURE_WEIGHTS,
    IN_AREA_MIXTURE,
    IN_AREA_MIXTURE_WEIGHTS,
    CLUSTERS,
    CLUSTERS_WEIGHTS,
    CLUSTERS_UNEQUAL_VARIANCES,
    CLUSTERS_EXCHANGEABLE,
    CLUSTERS_MIXTURE,

    CLUSTERS_IN_AREA_MIXTURE_WEIGHTS,
    REBLUP,
    REBLUP_UNBOUNDED,
    REBLUP_EXCHANGEABLE,
    M_QUANTILE,
    M_QUANTILE_EXCHANGEABLE,
    M_QUANTILE_EXCHANGEABLE_WEIGHTED_SCALE,
    M_QUANTILE_MIXTURE,
    M_QUANTILE_MIXTURE_EACH_ORDER,
    OUTLIER,
    OUTCOME_LOGIT,
    OUTCOME_NEGATIVE_BINOMIAL;

    boolean has(String word) {
      return name().contains(word);
    }

    Survey survey(boolean reversed) {
      Survey survey =
          new Survey(
              80,
              has("EXCHANGEABLE") || has("MIXTURE") || this == DAMPED,
              has("SLOPES") ? 0.5 : 0,
              reversed);
      return has("CLUSTERS") ? survey.withClusterEffects() : survey;
    }

    Linkage linkage(Survey survey) {
      if (has("EXCHANGEABLE") || this == DAMPED) {
        return survey.exchangeable().withDamping(this == DAMPED);
      }
      return has("MIXTURE") ? MixtureLinkage.overall() : Linkage.correct();
    }

    UnitTerms terms(Survey survey) {
      UnitTerms terms =
          has("WEIGHTS") ? UnitTerms.none().withWeights(survey.weights) : UnitTerms.none();
      terms = has("CLUSTERS") ? terms.withClustering(Clustering.of(survey.clusters())) : terms;
      if (has("UNEQUAL_VARIANCES")) {
        return terms.withMultipliers(survey.multipliers, true);
      }
      return has("SLOPES") ? terms.withSlopes(survey.x) : terms;
    }

    OutcomeSurvey outcomes(Survey survey) {
      return OutcomeSurvey.of(survey, OutcomeFamily.valueOf(name().replace("OUTCOME_", "")), false);
    }

    UnitModel<? extends FittedModel> model(Survey survey) {
      if (has("OUTCOME")) {
        return outcomes(survey).model();
      }
      RobustOptions robust = RobustOptions.defaults();
      if (has("M_QUANTILE")) {
        return new AreaLinesModel(
            GRID,
            has("MIXTURE") ? MixtureLinkage.overall().model(survey.sample()) : null,
            robust,
            has("WEIGHTED_SCALE"),
            has("EACH_ORDER"));
      }
      if (has("IN_AREA")) {
        return BlendedModel.mixture(
            new InAreaDesign(survey.sample(), survey.auto(MixtureLinkage.overall(), 0, false)),
            false);
      }
      return switch (this) {
        case BAYES -> BayesFit.MODEL;
        case REBLUP, REBLUP_EXCHANGEABLE -> RobustEffectsFit.model(robust);
        case REBLUP_UNBOUNDED -> RobustEffectsFit.model(robust.withK(1e6));
        case OUTLIER -> OutlierErrorsFit.model(robust);
        default -> LikelihoodModels.of(survey.sample(), linkage(survey), terms(survey), this != ML);
      };
    }

    FittedModel fit(Survey survey) {
      if (has("OUTCOME")) {
        return model(survey).fit(outcomes(survey).design(), SETTINGS, SERIAL);
      }
      return model(survey)
          .fit(UnitDesign.of(survey.sample(), linkage(survey), terms(survey)), SETTINGS, SERIAL);
    }
  }

  private static double[] summary(FittedModel fit) {
    return NewVectors.joined(
        fit.coefficients(),
        fit.variances().area(),
        fit.variances().unit(),
        fit.variances().cluster());
  }

  /** Allows four Monte Carlo errors, and a bias of 1% in a coefficient and 10% in a variance. */
  @ParameterizedTest
  @EnumSource(Case.class)
  void recoversItsParametersFromItsOwnDraws(Case model) {
    Survey survey = model.survey(false);
    FittedModel fit = model.fit(survey);
    SampleDraw draw = SampleDraw.of(fit, survey.data());
    double[][] refits =
        IntStream.range(0, SETTINGS.replicates())
            .mapToObj(
                index ->
                    model
                        .model(survey)
                        .fit(
                            draw.draw(new RandomStream(1, index)).design(),
                            fit.parameters(),
                            SETTINGS,
                            SERIAL))
            .map(ModelContractTest::summary)
            .toArray(double[][]::new);
    double[] truth = summary(fit);
    // With one rate for all links the robust exchangeable equations overcorrect, as their help
    // says.
    double coefficientBias =
        model == Case.REBLUP_EXCHANGEABLE || model.has("M_QUANTILE_EXCHANGEABLE") ? 0.1 : 0.01;
    for (int k = 0; k < truth.length; k++) {
      int column = k;
      double[] values = Arrays.stream(refits).mapToDouble(refit -> refit[column]).toArray();
      double allowed =
          4 * Math.sqrt(Vectors.variance(values) / values.length)
              + (k < 2 ? coefficientBias : 0.1) * truth[k];
      if (k == 3 && fit instanceof RobustFit robust && robust.links().doubtful()) {
        // This is no parameter of the model but a moment, which keeps some of the wrong links'
        // scatter.
        assertTrue(Vectors.mean(values) > truth[k] - allowed, "the MSE would be too small");
      } else {
        assertEquals(truth[k], Vectors.mean(values), allowed, "parameter " + k);
      }
    }
  }

  /**
   * The other robust fits, and the damped and the weighted two-fold effect, are defined by
   * equations, not by a posterior. Discrete responses meet their integrals in the tests of R.
   */
  @ParameterizedTest
  @EnumSource(
      value = Case.class,
      mode = EnumSource.Mode.MATCH_NONE,
      names = "DAMPED|REBLUP|REBLUP_EXCHANGEABLE|M_QUANTILE.*|CLUSTERS_WEIGHTS|OUTCOME.*")
  void itsPosteriorIsTheBruteForceIntegral(Case model) {
    FittedModel fit = model.fit(model.survey(false));
    // Hierarchical Bayes integrates the parameters too, and the outlier model's E-step is
    // variational.
    double tolerance = model == Case.BAYES || model == Case.OUTLIER ? 0.03 : 1e-6;
    for (int area = 0; area < 4; area++) {
      double[] moments = integrate(fit, likelihood(model, fit, area));
      assertEquals(moments[0], fit.effects(area)[0], tolerance);
      if (fit instanceof LikelihoodFit full) {
        EffectPosterior posterior = full.posterior(area, new double[fit.design().sample().size()]);
        double level = full instanceof QuadratureFit weighted ? weighted.level() : 0;
        assertEquals(
            moments[0] + level,
            Vectors.dot(posterior.probabilities(), posterior.means()),
            tolerance);
        assertEquals(moments[1], posterior.variance(), tolerance);
      }
    }
  }

  /** Returns the mean and variance of the random intercept, from a grid over it and any slope. */
  private static double[] integrate(FittedModel fit, ToDoubleFunction<double[]> likelihood) {
    DMatrixRMaj precision = fit.variances().effects().copy();
    CommonOps_DDRM.invert(precision);

    double[] sums = new double[3];
    int reach = precision.numRows == 1 ? 0 : 120;
    for (int first = -120; first <= 120; first++) {
      for (int second = -reach; second <= reach; second++) {
        double[] u = Arrays.copyOf(new double[] {first / 20.0, second / 20.0}, precision.numRows);
        double mass = Math.exp(-Matrices.form(u, precision, u) / 2) * likelihood.applyAsDouble(u);
        Vectors.addScaled(mass, new double[] {1, u[0], u[0] * u[0]}, sums);
      }
    }
    return new double[] {sums[1] / sums[0], sums[2] / sums[0] - Math.pow(sums[1] / sums[0], 2)};
  }

  private static double normal(double error, double variance) {
    return Math.exp(-error * error / variance / 2) / Math.sqrt(2 * Math.PI * variance);
  }

  private static ToDoubleFunction<double[]> likelihood(Case model, FittedModel fit, int area) {
    UnitDesign design = fit.design();
    Sample sample = design.sample();
    int[] units = IntStream.range(sample.start(area), sample.end(area)).toArray();
    double[] residuals = design.residuals(fit.coefficients());
    // The linkage variances are those at the unweighted coefficients, which end the parameters.
    double[] parameters = fit.parameters();
    double[] unweighted =
        design.weights().length == 0
            ? fit.coefficients()
            : Arrays.copyOfRange(parameters, parameters.length - 2, parameters.length);
    double[] variances =
        design.unitVariances(
            fit.variances().unit(), fit.variances().power(), design.linkageVariances(unweighted));
    if (design.weights().length > 0 && !model.has("MIXTURE")) {
      // You and Rao (2002) condition on the area's weighted mean alone.
      double[] shares =
          Arrays.stream(units)
              .mapToDouble(unit -> design.weights()[unit] / variances[unit])
              .toArray();
      Vectors.scale(1 / Vectors.sum(shares), shares);
      double noise =
          IntStream.range(0, units.length)
              .mapToDouble(k -> shares[k] * shares[k] * variances[units[k]])
              .sum();
      return u -> normal(Vectors.dot(shares, NewVectors.pick(residuals, units)) - u[0], noise);
    }
    double rate = fit.mismatch().map(links -> links.mismatch()[0]).orElse(0.0);
    double[] powers = design.effectiveWeights();
    double[] marginal = KernelDensity.atOwnValues(sample.response(), powers);
    // The area's mean x'b, and its variance at the held coefficients.
    double[] x =
        Arrays.copyOfRange(
            model.survey(false).register.columns()[1],
            area * Survey.SIZE,
            (area + 1) * Survey.SIZE);
    double[] line = sample.basis().originalCoefficients(fit.coefficients());
    double[] held =
        model.has("IN_AREA") ? ((QuadratureFit) fit).units().held() : fit.coefficients();
    double heldSlope = sample.basis().originalCoefficients(Arrays.copyOf(held, 2))[1];
    double centre = line[0] + line[1] * Vectors.mean(x);
    double spread = heldSlope * heldSlope * Vectors.variance(x) * (x.length - 1) / x.length;
    ToDoubleBiFunction<int[], double[]> density =
        (members, u) -> {
          double product = 1;
          for (int unit : members) {
            double error = residuals[unit] - u[0] - (u.length > 1 ? u[1] * design.z()[1][unit] : 0);
            double right = normal(error, variances[unit]);
            if (fit instanceof OutlierErrorsFit outliers) {
              right +=
                  outliers.outlierShare() * (normal(error, outliers.outlierVariance()) - right);
            }
            double wrong =
                model.has("IN_AREA")
                    ? normal(sample.response()[unit] - centre - u[0], variances[unit] + spread)
                    : marginal[unit];
            product *= Math.pow((1 - rate) * right + rate * wrong, powers[unit]);
          }
          return product;
        };
    Clusters clusters = design.clusters();
    if (clusters.isEmpty()) {
      return u -> density.applyAsDouble(units, u);
    }
    double[] clusterPowers = design.effectiveClusterWeights();
    return u -> {
      double product = 1;
      for (int cluster = clusters.start(area); cluster < clusters.end(area); cluster++) {
        double integral = 0;
        for (int step = -60; step <= 60; step++) {
          double[] both = {u[0] + step / 8.0 * Math.sqrt(fit.variances().cluster())};
          integral += normal(step / 8.0, 1) * density.applyAsDouble(clusters.units(cluster), both);
        }
        product *= Math.pow(integral, clusterPowers[cluster]);
      }
      return product;
    };
  }

  @ParameterizedTest
  @EnumSource(Case.class)
  void aRefitFromItselfStandsStill(Case model) {
    Survey survey = model.survey(false);
    FittedModel fit = model.fit(survey);
    FittedModel again = model.model(survey).fit(fit.design(), fit.parameters(), SETTINGS, SERIAL);
    assertTrue(fit.outcome().converged() && again.outcome().converged());
    assertArrayEquals(summary(fit), summary(again), 1e-5);
  }

  @ParameterizedTest
  @EnumSource(Case.class)
  void itsParametersGiveItBack(Case model) {
    Survey survey = model.survey(false);
    FittedModel fit = model.fit(survey);
    assertArrayEquals(
        fit.fitted(),
        model.model(survey).at(fit.design(), fit.parameters(), SERIAL).fitted(),
        1e-6);
  }

  @ParameterizedTest
  @EnumSource(Case.class)
  void rowOrderChangesNothing(Case model) {
    double[][] results =
        Stream.of(false, true)
            .map(model::survey)
            .map(
                survey -> {
                  FittedModel fit = model.fit(survey);
                  double[] drawn =
                      SampleDraw.of(fit, survey.data())
                          .draw(new RandomStream(1, 0))
                          .design()
                          .sample()
                          .response();
                  Arrays.sort(drawn);
                  return NewVectors.joined(
                      NewVectors.joined(summary(fit), fit.originalEffects(0)[0]), drawn);
                })
            .toArray(double[][]::new);
    assertArrayEquals(results[0], results[1], 1e-6);
  }
}
