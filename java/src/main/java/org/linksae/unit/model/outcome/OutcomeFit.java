package org.linksae.unit.model.outcome;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.DrawOrder;
import org.linksae.data.OutcomeFamily;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.RivalDesign;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.model.EffectPosterior;
import org.linksae.unit.model.FittedModel;
import org.linksae.unit.model.ScoredPosterior;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.quadrature.QuadratureFit;

/**
 * A fitted {@link OutcomeModel}. Its {@link #fitted()} values are linear predictors, and it has no
 * unit variance.
 */
public final class OutcomeFit extends FittedModel {
  /** A dispersion this small is zero. */
  private static final double ZERO_DISPERSION = 1e-12;

  /**
   * By unit, for one trial and at the area's predicted effect.
   *
   * @param own the mean at the unit's own covariates
   * @param expected the mean of its record's response, whose link may be wrong
   * @param variance the variance of that response
   * @param swapped the part of that variance which comes from not knowing whose response it is
   */
  public record Moments(double[] own, double[] expected, double[] variance, double[] swapped) {}

  private final QuadratureFit fit;
  private final OutcomeLikelihood units;

  OutcomeFit(QuadratureFit fit) {
    super(fit.design(), fit.parameters(), fit.outcome());
    this.fit = fit;
    units = (OutcomeLikelihood) fit.units();
  }

  OutcomeLikelihood units() {
    return units;
  }

  boolean isTooSteep() {
    return units.isTooSteep(coefficients);
  }

  /** Returns the standard error in all areas' eta from not knowing why some links are missing. */
  public double unlinkedDoubt() {
    return units instanceof InAreaOutcomes mixture && mixture.links.tilt != null
        ? mixture.links.tilt.doubt()
        : 0;
  }

  public OutcomeFamily family() {
    return units.family;
  }

  public OutcomeDensity density() {
    return units.density;
  }

  /** Returns each unit's number of trials, which for a count is one. */
  public double[] trials() {
    return units.trials;
  }

  /** Returns a of a negative binomial's variance m + a m^2, or NaN. */
  public double dispersion() {
    double dispersion = units.isDispersed ? Math.pow(fit.own()[0], 2) : Double.NaN;
    return dispersion < ZERO_DISPERSION ? 0 : dispersion;
  }

  @Override
  public double[] effects(int area) {
    return fit.effects(area);
  }

  @Override
  public Variances variances() {
    return Variances.ofIntercept(fit.variances().area(), 0);
  }

  @Override
  public double level() {
    return fit.level();
  }

  public double levelVariance() {
    return fit.levelVariance();
  }

  /** Returns the posterior of an area's effect on nodes, without the {@link #level}. */
  public EffectPosterior nodes(int area) {
    return fit.nodes(area);
  }

  /** Returns the same with what the delta method needs. Ask for the {@link #covariance} first. */
  public ScoredPosterior scoredNodes(int area) {
    return fit.scoredNodes(area);
  }

  /** Returns the covariance of the parameters: b, s_u and any others. */
  public DMatrixRMaj covariance() {
    return fit.covariance();
  }

  public DMatrixRMaj coefficientCovariance() {
    return fit.uncertainty().coefficients();
  }

  /** Returns the variance of the estimated area variance. */
  public double areaVarianceVariance() {
    return fit.uncertainty().areaVariance();
  }

  public double logLikelihood() {
    return fit.logLikelihood();
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    return fit.linkageDraw(order);
  }

  @Override
  public Optional<MismatchEstimates> mismatch() {
    return fit.mismatch();
  }

  public boolean isLinked(int unit) {
    return !(units instanceof InAreaOutcomes mixture) || mixture.links.isLinked[unit];
  }

  public Moments moments() {
    int size = sample.size();
    Moments moments =
        new Moments(new double[size], new double[size], new double[size], new double[size]);
    OutcomeDensity density = units.density;
    for (int area = 0; area < sample.areaCount(); area++) {
      double effect = effects(area)[0];
      Map<Integer, double[]> byPool = new HashMap<>();
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        int record = unit;
        double[] pairs = units.pairMoments(unit, effect);
        double[] donors =
            units instanceof InAreaOutcomes mixture
                ? byPool.computeIfAbsent(
                    2 * mixture.links.cells[unit] + (isLinked(unit) ? 0 : 1),
                    pool -> mixture.donorMoments(record, effect))
                : new double[3];
        double h = units.rates[unit];
        double gap = donors[0] - pairs[0];
        moments.expected[unit] = pairs[0] + h * gap;
        moments.own[unit] = isLinked(unit) ? density.mean(units.etas[unit] + effect) : donors[0];
        moments.swapped[unit] = h * ((1 - h) * gap * gap + donors[1]) + (1 - h) * pairs[1];
        moments.variance[unit] = (1 - h) * pairs[2] + h * donors[2] + moments.swapped[unit];
      }
    }
    return moments;
  }

  /**
   * Returns, for each of so many areas, the units to which its linked records' responses belong on
   * average, if each record counts this many times. Under a tilt, the records without a link add
   * what sets their units apart from a random draw.
   */
  public List<List<RowDigest.Rows>> owners(double[] counts, int areaCount) {
    int[] areas = new int[counts.length];
    for (int area = 0; area < sample.areaCount(); area++) {
      Arrays.fill(areas, sample.start(area), sample.end(area), area);
    }
    double[] right = new double[counts.length];
    Arrays.setAll(right, unit -> counts[unit] * (1 - units.rates[unit]));
    RowDigest digest = RowDigest.fine(areaCount, coefficients);
    if (units instanceof InAreaOutcomes mixture) {
      addRivals(mixture.links, areas, right, digest);
    }
    digest.add(sample.covariates(), areas, right);
    List<List<RowDigest.Rows>> owners = new ArrayList<>();
    for (int area = 0; area < areaCount; area++) {
      List<RowDigest.Rows> rows = new ArrayList<>(List.of(digest.take(area)));
      if (units instanceof InAreaOutcomes mixture) {
        addDonors(mixture, area, counts, rows);
      }
      owners.add(rows);
    }
    return owners;
  }

  /** Moves the rivals' part of each record's right links to the digest. */
  private static void addRivals(OutcomeLinks links, int[] areas, double[] right, RowDigest digest) {
    RivalDesign rivals = links.rivals;
    if (rivals.most() == 0) {
      return;
    }
    int[] rivalAreas = new int[rivals.covariates().rows()];
    double[] counts = new double[rivalAreas.length];
    for (int unit = 0; unit < right.length; unit++) {
      for (int rank = 1; rank <= rivals.count(unit); rank++) {
        rivalAreas[rivals.row(unit, rank)] = areas[unit];
        counts[rivals.row(unit, rank)] = right[unit] * links.share(unit, rank);
      }
      right[unit] *= links.share(unit, 0);
    }
    digest.add(rivals.covariates(), rivalAreas, counts);
  }

  private void addDonors(
      InAreaOutcomes mixture, int area, double[] counts, List<RowDigest.Rows> rows) {
    Map<Integer, Double> wrong = new TreeMap<>();
    Map<Integer, Double> tilted = new TreeMap<>();
    for (int unit = sample.start(area); unit < sample.end(area); unit++) {
      if (isLinked(unit)) {
        wrong.merge(mixture.links.cells[unit], counts[unit] * units.rates[unit], Double::sum);
      } else if (mixture.links.tilt != null) {
        tilted.merge(mixture.links.cells[unit], counts[unit], Double::sum);
      }
    }
    DonorPool[] donors = mixture.links.donors;
    wrong.forEach((cell, count) -> rows.add(donors[cell].rows(donors[cell].shares(), count)));
    tilted.forEach(
        (cell, count) -> {
          double[] apart =
              NewVectors.difference(mixture.shares(cell, false), donors[cell].shares());
          rows.add(donors[cell].rows(apart, count));
        });
  }
}
