package org.linksae.unit.model.quadrature;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.Information;
import org.linksae.numeric.Lazy;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.ClusterStatistics;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.ParameterBlock;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.Variances;

/** Maximum likelihood for normal area effects and any {@link UnitLikelihood}. */
public record QuadratureModel(Function<UnitDesign, UnitLikelihood> family)
    implements UnitModel<LikelihoodFit> {
  /** The least standard deviation from which slopes start, in unit scales. */
  private static final double FIRST_SLOPE_SCALE = 0.4;

  @Override
  public QuadratureFit fit(
      UnitDesign design, double[] start, Settings settings, Execution execution) {
    IntegratedLikelihood likelihood =
        new IntegratedLikelihood(design, family.apply(design), execution);
    double[] first = start.length > 0 ? free(likelihood, start) : firstGuess(likelihood, execution);
    QuadratureFit fit =
        new NewtonSearch(likelihood, inside(likelihood, QuadraturePoint.of(design, first)))
            .maximise(settings, start.length > 0);
    // A logit that ran off is a poor start for another sample.
    return fit.outcome().converged() || start.length == 0
        ? fit
        : fit(design, new double[0], settings, execution);
  }

  @Override
  public QuadratureFit at(UnitDesign design, double[] parameters, Execution execution) {
    IntegratedLikelihood likelihood =
        new IntegratedLikelihood(design, family.apply(design), execution);
    QuadraturePoint point = QuadraturePoint.of(design, free(likelihood, parameters));
    likelihood.units.moveTo(point.coefficients(), point.own());
    likelihood.units.prepare(0, design.sample().size());
    return new QuadratureFit(
        likelihood, point, new Lazy<>(() -> likelihood.evaluate(point)), FixedPoint.Outcome.GIVEN);
  }

  @Override
  public List<ParameterBlock> blocks(UnitDesign design) {
    return List.of(
        new ParameterBlock("coefficients", design.expected().width()),
        new ParameterBlock("effect_root", Variances.triangle(design.z().length)),
        new ParameterBlock("cluster_scale", design.clusters().isEmpty() ? 0 : 1),
        new ParameterBlock("unit_likelihood", ParameterBlock.REST));
  }

  /**
   * Returns the score statistic for the likelihood's last own parameter, or infinity if the others
   * are not at a maximum.
   */
  public double scoreOfLast(UnitDesign design, double[] parameters, Execution execution) {
    IntegratedLikelihood likelihood =
        new IntegratedLikelihood(design, family.apply(design), execution);
    QuadraturePoint point = QuadraturePoint.of(design, free(likelihood, parameters));
    IntegratedLikelihood.Value value = likelihood.evaluate(point);
    DMatrixRMaj information = value.hessian();
    CommonOps_DDRM.changeSign(information);
    int last = information.numRows - 1;
    double variance = Information.inverseAtMaximum(information).get(last, last);
    return Double.isNaN(variance)
        ? Double.POSITIVE_INFINITY
        : Math.pow(value.gradient()[last], 2) * variance;
  }

  /** Gives the likelihood the parameters that it holds, and returns the others. */
  private static double[] free(IntegratedLikelihood likelihood, double[] parameters) {
    int count =
        QuadraturePoint.of(likelihood.design, parameters).firstOwn() + likelihood.units.ownCount();
    likelihood.units.hold(Arrays.copyOfRange(parameters, count, parameters.length));
    return Arrays.copyOf(parameters, count);
  }

  private static double[] firstGuess(IntegratedLikelihood likelihood, Execution execution) {
    UnitLikelihood.Start start = likelihood.units.start(execution);
    boolean clustered = !likelihood.design.clusters().isEmpty();
    if (clustered) {
      ClusterStatistics.of(likelihood.design, start.coefficients()).identifiedUnitVariance();
    }
    System.arraycopy(start.effects(), 0, likelihood.guesses, 0, likelihood.guesses.length);
    double[] factor =
        Arrays.copyOf(
            new double[] {start.areaScale()},
            Variances.triangle(likelihood.design.z().length) + (clustered ? 1 : 0));
    return NewVectors.joined(NewVectors.joined(start.coefficients(), factor), start.own());
  }

  /** Returns the least s_u from which to start: at zero its gradient vanishes whatever the data. */
  public static double leastAreaScale(Sample sample, double unitScale) {
    return 0.5 * unitScale * Math.sqrt((double) sample.sampledAreas() / sample.size());
  }

  private static QuadraturePoint inside(IntegratedLikelihood likelihood, QuadraturePoint point) {
    double[] own = point.own();
    likelihood.units.moveInside(own);
    double unitScale = likelihood.units.unitScale(own);
    double least =
        point.order() == 1
            ? leastAreaScale(likelihood.design.sample(), unitScale)
            : FIRST_SLOPE_SCALE * unitScale;
    double[] packed = NewVectors.joined(Arrays.copyOf(point.packed(), point.firstOwn()), own);
    for (int k = 0; k < point.order(); k++) {
      int diagonal = point.width() + Variances.triangle(k) + k;
      packed[diagonal] =
          Math.copySign(Math.max(least, Math.abs(packed[diagonal])), packed[diagonal]);
    }
    double leastOfClusters =
        0.7
            * unitScale
            * Math.sqrt(
                (double) likelihood.design.clusters().count() / likelihood.design.sample().size());
    return QuadraturePoint.of(likelihood.design, packed)
        .withClusterScale(Math.max(leastOfClusters, point.clusterScale()));
  }
}
