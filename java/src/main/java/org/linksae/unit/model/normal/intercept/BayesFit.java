package org.linksae.unit.model.normal.intercept;

import org.ejml.data.DMatrixRMaj;
import org.linksae.data.Covariates;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.MeanError;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.Variances;

/** The nested error model by hierarchical Bayes. Its parameters are posterior means. */
public final class BayesFit extends LikelihoodFit {
  /** The model. Its fit is an integral, which no parameters can stand in for. */
  public static final UnitModel<LikelihoodFit> MODEL =
      new UnitModel<>() {
        @Override
        public LikelihoodFit fit(
            UnitDesign design, double[] start, Settings settings, Execution execution) {
          return at(design, start, execution);
        }

        @Override
        public LikelihoodFit at(UnitDesign design, double[] parameters, Execution execution) {
          return new BayesFit(design, new RatioPosterior(design.sample(), execution));
        }
      };

  private final RatioPosterior integral;

  private BayesFit(UnitDesign design, RatioPosterior integral) {
    super(design, integral.parameters, new FixedPoint.Outcome(true, integral.ratios.length));
    this.integral = integral;
  }

  @Override
  public MeanError meanError(PopulationMeans population) {
    Covariates unsampled = population.predicted(this);
    return new MeanError.Integrated(
        integral.probabilities,
        index -> node(integral.ratios[index], population.data(), unsampled),
        integral.degrees);
  }

  private synchronized MeanError.Node node(double ratio, UnitData data, Covariates unsampled) {
    DMatrixRMaj given = integral.moveTo(ratio);
    double[] change = NewVectors.difference(integral.profile.correction(), integral.shift);
    double[] shifts = new double[data.areaCount()];
    double[] own = new double[shifts.length];
    double[][] loadings = new double[shifts.length][];
    for (int area = 0; area < shifts.length; area++) {
      double share = data.unsampledShare(area);
      shifts[area] = share * (integral.profile.areaEffect(area) - effects(area)[0]);
      loadings[area] = integral.pull(area, ratio);
      for (int k = 0; k < change.length; k++) {
        shifts[area] += unsampled.columns()[k][area] * change[k];
        loadings[area][k] = unsampled.columns()[k][area] - share * loadings[area][k];
      }
      own[area] =
          integral.unitVariance()
              * share
              * (share * ratio / (1 + sample.count(area) * ratio) + 1 / data.size(area));
    }
    return new MeanError.Node(shifts, new MeanError.Linear(own, area -> loadings[area], given));
  }

  /** Each node's part is taken as normal. */
  @Override
  public synchronized EffectPosterior posterior(int area, double[] trust) {
    design.priorTrust(area, trust);
    double[] means = new double[integral.ratios.length];
    double[] spreads = new double[means.length];
    for (int index = 0; index < means.length; index++) {
      double ratio = integral.ratios[index];
      double[] pull = integral.pull(area, ratio);
      spreads[index] =
          Matrices.form(pull, integral.moveTo(ratio), pull)
              + integral.unitVariance() * ratio / (1 + sample.count(area) * ratio);
      means[index] = integral.profile.areaEffect(area);
    }
    return new EffectPosterior(means, spreads, integral.probabilities);
  }

  @Override
  public Variances variances() {
    return Variances.endingOf(parameters());
  }

  @Override
  public double[] effects(int area) {
    return intercept(integral.effects, area);
  }

  @Override
  public double logLikelihood() {
    return Double.NaN;
  }

  @Override
  public Uncertainty uncertainty() {
    return new Uncertainty(integral.covariance, 0, 0);
  }
}
