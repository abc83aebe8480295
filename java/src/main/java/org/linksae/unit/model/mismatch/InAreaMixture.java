package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.DrawOrder;
import org.linksae.data.Notice;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.RivalDesign;
import org.linksae.numeric.Normal;
import org.linksae.numeric.NormalScores;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.quadrature.UnitDerivatives;

/**
 * A response belongs to its linked unit or to a rival, with the error variance S; to another unit
 * of its area, whose x'b is normal; or to a unit of another area. {@link OtherOwners} describes the
 * last two. A record without a link has h = 1, and is of its own area.
 *
 * <p>S is s2e. If the scale is tilted it is s2e exp(g t), where t is the normal score of the held
 * x'b, or for a wrong link of xbar'b, among the linked records; g is the last own parameter, with a
 * normal prior of variance 1/4.
 */
public final class InAreaMixture extends LinkMixture {
  /** The terms after the linked unit's. Rivals come next, and then any foreign owners. */
  static final int IN_AREA = 1;

  private static final double TILT_PRECISION = 4;

  /** Past this g, tied responses or one wild one are being fitted exactly. */
  private static final double LARGEST_TILT = 7;

  /** The least s2e over the responses' variance, for right links that fit exactly. */
  private static final double LEAST_VARIANCE = 1e-7;

  final InAreaDesign links;
  private final RivalDesign rivals;
  private final boolean tilted;
  private final int[] areaOfUnit;
  private final double leastVariance;

  /** A term's mean has the channel of its own number. Then come the log roots of S. */
  private final int rightScale;

  private final int wrongScale;

  /** By unit: log(1 - h), and the peaks of the terms in its area and from elsewhere. */
  private final double[] rightLogs;

  private final double[] wrongPeaks;
  private final double[] foreignPeaks;

  /** By area: xbar'b, and S over s2e. */
  private double[] centres = new double[0];

  private final double[] wrongErrors;

  /** The t of the units and of the areas. */
  private final double[] unitScores;

  private final double[] areaScores;
  private double[] rivalFits = new double[0];
  private OtherOwners others;
  private double tilt;

  public InAreaMixture(UnitDesign design, InAreaDesign links, boolean tilted) {
    super(design, links.rates(), design.expected().width());
    this.links = links;
    this.tilted = tilted;
    rivals = links.rivals();
    rightScale = IN_AREA + rivals.most() + 1;
    wrongScale = rightScale + (tilted ? 1 : 0);
    areaOfUnit = new int[sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      Arrays.fill(areaOfUnit, sample.start(area), sample.end(area), area);
    }
    rightLogs = new double[sample.size()];
    wrongPeaks = new double[sample.size()];
    foreignPeaks = new double[sample.size()];
    unitScores = new double[tilted ? sample.size() : 0];
    wrongErrors = new double[sample.areaCount()];
    areaScores = new double[sample.areaCount()];
    leastVariance = LEAST_VARIANCE * Vectors.variance(sample.response());
    others = OtherOwners.of(design, links);
  }

  @Override
  public Start start(Execution execution) {
    return new MixtureStart(this, execution).find(new WrongLinkSearch(this));
  }

  @Override
  public boolean staysInArea() {
    return true;
  }

  @Override
  public double foreignShare() {
    return others.held().foreign().expected();
  }

  /** Returns the foreign share that the likelihood has. */
  public double modelledForeign() {
    return others.held().foreign().share();
  }

  @Override
  boolean isLinked(int unit) {
    return links.isLinked(unit);
  }

  @Override
  double leastVariance() {
    return leastVariance;
  }

  @Override
  public int ownCount() {
    return super.ownCount() + (tilted ? 1 : 0);
  }

  @Override
  public boolean hasRunOff(double[] own) {
    return tilted && Math.abs(own[own.length - 1]) > LARGEST_TILT;
  }

  @Override
  public int channelCount() {
    return wrongScale + 2;
  }

  public OtherOwners others() {
    return others;
  }

  /** Returns a unit's h. */
  public double rate(int unit) {
    return isLinked(unit) ? rates[unit] : 1;
  }

  @Override
  public double[] held() {
    return others.held().packed();
  }

  @Override
  public void hold(double[] held) {
    hold(WrongLinks.unpack(held, sample.covariates().width()));
  }

  void hold(WrongLinks held) {
    others = others.at(held);
    if (tilted) {
      double[] fit = sample.covariates().predict(held.pilot());
      NormalScores scores =
          new NormalScores(
              IntStream.range(0, fit.length)
                  .filter(links::isLinked)
                  .mapToDouble(unit -> fit[unit])
                  .toArray());
      Arrays.setAll(unitScores, unit -> scores.of(fit[unit]));
      Arrays.setAll(areaScores, area -> scores.of(links.means().predict(area, held.pilot())));
    }
  }

  @Override
  public void moveTo(double[] coefficients, double[] own) {
    super.moveTo(coefficients, own);
    tilt = tilted ? own[own.length - 1] : 0;
    centres = links.means().predict(coefficients);
    rivalFits = rivals.most() == 0 ? rivalFits : rivals.covariates().predict(coefficients);
    Arrays.setAll(wrongErrors, area -> Math.exp(tilt * areaScores[area]));
  }

  @Override
  public double prepare(int from, int to) {
    prepareRatesAndResiduals(from, to);
    double foreign = modelledForeign();
    double foreignLog = 0;
    // Most units share their rate and area with the one before, and so its logarithms.
    for (int unit = from; unit < to; unit++) {
      double rate = rate(unit);
      boolean same =
          unit > from && areaOfUnit[unit] == areaOfUnit[unit - 1] && rate == rate(unit - 1);
      if (same) {
        rightLogs[unit] = rightLogs[unit - 1];
        wrongPeaks[unit] = wrongPeaks[unit - 1];
      } else {
        double away = isLinked(unit) ? foreign : 0;
        rightLogs[unit] = Math.log1p(-rate);
        wrongPeaks[unit] = Math.log(rate * (1 - away) / Math.sqrt(wrongVariance(unit)));
        foreignLog = Math.log(rate * away * scale);
      }
      foreignPeaks[unit] = foreign == 0 ? foreignLog : foreignLog + others.foreignLog(unit);
    }
    return Vectors.sum(weights, from, to) * Math.log(Normal.density(0) / scale);
  }

  /** Returns the variance of a response from the same area, over s2e. */
  private double wrongVariance(int unit) {
    int area = areaOfUnit[unit];
    return wrongErrors[area] + others.spread(area, unit) / (scale * scale);
  }

  private double rightPrecision(int unit) {
    return tilted ? Math.exp(-tilt * unitScores[unit]) : 1;
  }

  @Override
  int bellCount() {
    return rightScale + (modelledForeign() > 0 ? 1 : 0);
  }

  @Override
  Bell bell(int unit, int term) {
    double response = sample.response()[unit];
    if (term == IN_AREA) {
      int area = areaOfUnit[unit];
      double precision = 1 / wrongVariance(unit);
      double residual = (response - centres[area] - others.shift(area, unit)) / scale;
      double errorShare = wrongErrors[area] * precision;
      return new Bell(true, wrongPeaks[unit], residual, precision, errorShare, term, wrongScale);
    }
    int rank = Math.max(0, term - IN_AREA);
    if (rank > rivals.count(unit)) {
      return Bell.flat(term == rightScale ? foreignPeaks[unit] : Double.NEGATIVE_INFINITY);
    }
    return new Bell(
        false,
        rightLogs[unit] + rivals.logShare(unit, rank) - (tilted ? tilt * unitScores[unit] / 2 : 0),
        rank == 0 ? residuals[unit] : (response - rivalFits[rivals.row(unit, rank)]) / scale,
        rightPrecision(unit),
        1,
        term,
        rightScale);
  }

  @Override
  public double precision(int from, int to) {
    double sum = 0;
    for (int unit = from; unit < to; unit++) {
      sum +=
          weights[unit]
              * Math.max(isLinked(unit) ? rightPrecision(unit) : 0, 1 / wrongVariance(unit));
    }
    return sum / (scale * scale);
  }

  @Override
  void addTerms(int unit, UnitDerivatives out) {
    int area = areaOfUnit[unit];
    double[][] columns = sample.covariates().columns();
    out.lastRow = IN_AREA + rivals.count(unit);
    for (int k = 0; k < columns.length; k++) {
      out.rows[IN_AREA][k] = links.means().columns()[k][area] - columns[k][unit];
      for (int rank = 1; rank <= rivals.count(unit); rank++) {
        out.rows[IN_AREA + rank][k] =
            rivals.covariates().columns()[k][rivals.row(unit, rank)] - columns[k][unit];
      }
    }
    out.addOwnTerm(rightScale, 0, 1);
    if (tilted) {
      out.addOwnTerm(wrongScale, 0, 1);
      out.addOwnTerm(rightScale, ownCount() - 1, unitScores[unit] / 2);
      out.addOwnTerm(wrongScale, ownCount() - 1, areaScores[area] / 2);
    }
  }

  /** Beside the prior of the tilt, every error counts as if it had the least variance more. */
  @Override
  public double penalty(double areaScale, int areaIndex, double[] gradient, DMatrixRMaj hessian) {
    if (tilted) {
      gradient[gradient.length - 1] -= TILT_PRECISION * tilt;
      hessian.add(gradient.length - 1, gradient.length - 1, -TILT_PRECISION);
    }
    double floor = sample.size() * leastVariance / (scale * scale);
    int scaleIndex = gradient.length - ownCount();
    gradient[scaleIndex] += floor;
    hessian.add(scaleIndex, scaleIndex, -2 * floor);
    return super.penalty(areaScale, areaIndex, gradient, hessian)
        - (TILT_PRECISION * tilt * tilt + floor) / 2;
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    double[] mismatch = new double[rates.length];
    Arrays.setAll(mismatch, this::rate);
    return new InAreaDraw(links, others, coefficients, mismatch, order);
  }

  @Override
  public Optional<MismatchEstimates> mismatch(DMatrixRMaj covariance, double[] trust) {
    return links.hidesRates() ? Optional.empty() : super.mismatch(covariance, trust);
  }

  /** The blend judges this model by its predictions, so there is nothing to warn of. */
  @Override
  public List<Notice> notices(double[] fitResiduals, double[] trust) {
    return List.of();
  }
}
