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
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.NormalScores;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.quadrature.UnitDerivatives;

/**
 * The density (1 - h) phi(y - x'b - u; S) + h phi(y - xbar'b - u; S' + v) of a record whose wrong
 * link is to another unit of its area. There xbar is the area's mean and v its variance of x'b,
 * which is held at the coefficients of the start. A record without a link has h = 1.
 *
 * <p>S and S' are s2e. If the scale is tilted they are s2e exp(g t), where t is the normal score of
 * the held x'b, or xbar'b, among the linked records; g is the last own parameter, with a normal
 * prior of variance 1/4.
 */
public final class InAreaMixture extends LinkMixture {
  /** The channels: (xbar - x)'b, the log roots of S and S', and the rate. */
  private static final int GAP = 1;

  private static final int RIGHT_SCALE = 2;
  private static final int WRONG_SCALE = 3;
  private static final int RATE = 4;
  private static final double TILT_PRECISION = 4;

  /** Past this g, tied responses or one wild one are being fitted exactly. */
  private static final double LARGEST_TILT = 7;

  private final InAreaDesign links;
  private final boolean tilted;
  private final int[] areaOfUnit;

  /** By unit: the log of the weight and peak of a right and of a wrong link, and s2e / S. */
  private final double[] rightPeaks;

  private final double[] wrongPeaks;
  private final double[] rightPrecisions;

  /** By area: v, xbar'b, and S' and S' + v over s2e. */
  private double[] spreads = new double[0];

  private double[] centres = new double[0];
  private final double[] wrongErrors;
  private final double[] wrongVariances;

  /** The t of the units and of the areas. */
  private final double[] unitScores;

  private final double[] areaScores;
  private double[] held = new double[0];
  private double tilt;

  public InAreaMixture(UnitDesign design, InAreaDesign links, boolean tilted) {
    super(design, links.rates(), design.expected().width());
    this.links = links;
    this.tilted = tilted;
    areaOfUnit = new int[sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      Arrays.fill(areaOfUnit, sample.start(area), sample.end(area), area);
    }
    rightPeaks = new double[sample.size()];
    wrongPeaks = new double[sample.size()];
    rightPrecisions = NewVectors.filled(sample.size(), 1);
    unitScores = new double[tilted ? sample.size() : 0];
    wrongErrors = new double[sample.areaCount()];
    wrongVariances = new double[sample.areaCount()];
    areaScores = new double[sample.areaCount()];
  }

  @Override
  public boolean staysInArea() {
    return true;
  }

  @Override
  boolean isLinked(int unit) {
    return links.isLinked(unit);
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
    return RATE + 1;
  }

  @Override
  public double[] held() {
    return held;
  }

  @Override
  public void hold(double[] pilot) {
    held = pilot;
    spreads = links.spreads(pilot);
    if (tilted) {
      double[] fit = sample.covariates().predict(pilot);
      NormalScores scores =
          new NormalScores(
              IntStream.range(0, fit.length)
                  .filter(links::isLinked)
                  .mapToDouble(unit -> fit[unit])
                  .toArray());
      Arrays.setAll(unitScores, unit -> scores.of(fit[unit]));
      Arrays.setAll(areaScores, area -> scores.of(links.means().predict(area, pilot)));
    }
  }

  @Override
  public void moveTo(double[] coefficients, double[] own) {
    super.moveTo(coefficients, own);
    tilt = tilted ? own[own.length - 1] : 0;
    centres = links.means().predict(coefficients);
    Arrays.setAll(wrongErrors, area -> Math.exp(tilt * areaScores[area]));
    Arrays.setAll(wrongVariances, area -> wrongErrors[area] + spreads[area] / (scale * scale));
  }

  @Override
  public double prepare(int from, int to) {
    prepareRatesAndResiduals(from, to);
    // Most units share their rate and area with the one before, and so its logarithms.
    for (int unit = from; unit < to; unit++) {
      double rate = links.isLinked(unit) ? rates[unit] : 1;
      boolean same =
          unit > from
              && areaOfUnit[unit] == areaOfUnit[unit - 1]
              && links.isLinked(unit - 1)
              && rate == rates[unit - 1];
      rightPeaks[unit] = same ? rightPeaks[unit - 1] : Math.log1p(-rate);
      wrongPeaks[unit] =
          same
              ? wrongPeaks[unit - 1]
              : Math.log(rate) - Math.log(wrongVariances[areaOfUnit[unit]]) / 2;
    }
    for (int unit = from; unit < to && tilted; unit++) {
      rightPrecisions[unit] = Math.exp(-tilt * unitScores[unit]);
      rightPeaks[unit] -= tilt * unitScores[unit] / 2;
    }
    return Vectors.sum(weights, from, to) * Math.log(Normal.density(0) / scale);
  }

  /** Returns y - xbar'b over s_e. */
  private double wrongResidual(int unit) {
    return (sample.response()[unit] - centres[areaOfUnit[unit]]) / scale;
  }

  @Override
  void approximateMatches(int area, double effect, double variance, double[] match) {
    for (int unit = sample.start(area); unit < sample.end(area); unit++) {
      double own = residuals[unit] - effect;
      double other = wrongResidual(unit) - effect;
      double right = rightPeaks[unit] - (own * own + variance) / 2;
      double wrong = wrongPeaks[unit] - (other * other + variance) / (2 * wrongVariances[area]);
      match[unit] = 1 / (1 + Math.exp(wrong - right));
    }
  }

  @Override
  public double precision(int from, int to) {
    double sum = 0;
    for (int unit = from; unit < to; unit++) {
      sum +=
          weights[unit]
              * Math.max(
                  links.isLinked(unit) ? rightPrecisions[unit] : 0,
                  1 / wrongVariances[areaOfUnit[unit]]);
    }
    return sum / (scale * scale);
  }

  /** With A and B the logs of the two terms, log f is max(A, B) + log(1 + exp(-|A - B|)). */
  @Override
  public double logDensity(int from, int to, double[] shifts, double side) {
    double inverse = 1 / scale;
    double centre = centres[areaOfUnit[from]];
    double wrongPrecision = 1 / wrongVariances[areaOfUnit[from]];
    double[] response = sample.response();
    boolean weighted = design.weights().length > 0;
    double log = 0;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      double own = residuals[unit] - inverse * shifts[unit - from];
      double other = inverse * (response[unit] - centre - shifts[unit - from]);
      double right =
          rightPeaks[unit] - (own * side > 0 ? 0 : 0.5 * own * own * rightPrecisions[unit]);
      double wrong =
          wrongPeaks[unit] - (other * side > 0 ? 0 : 0.5 * other * other * wrongPrecision);
      log += weights[unit] * Math.max(right, wrong);
      product *= 1 + Math.exp(-Math.abs(right - wrong));
      if (weighted || product > 1e150) {
        log += weights[unit] * Math.log(product);
        product = 1;
      }
    }
    return log + Math.log(product);
  }

  /**
   * If the two terms' logs have the gradients A and B and the Hessians A' and B', and w is the
   * probability of a right link, log f has the gradient w A + (1 - w) B and the Hessian w A' + (1 -
   * w) B' + w (1 - w) (A - B)(A - B)'.
   */
  @Override
  public void differentiate(int unit, UnitDerivatives out) {
    int area = areaOfUnit[unit];
    double inverse = 1 / scale;
    double times = weights[unit];
    double rightPrecision = rightPrecisions[unit];
    double wrongPrecision = 1 / wrongVariances[area];
    double errorShare = wrongErrors[area] * wrongPrecision;
    double wrongResidual = wrongResidual(unit);
    RateSlopes slopes = slopes(unit);
    double rateGap = slopes.gap();
    double wrongRate = slopes.wrong();
    double[][] mean = out.curvature;
    for (int channel = GAP; channel <= RATE; channel++) {
      Arrays.fill(mean[channel], GAP, channel + 1, 0);
    }
    double miss = 0;
    double doubt = 0;
    double pull = 0;
    double error = 0;
    double firstOwn = residuals[unit] - inverse * out.shifts[0];
    double firstOther = wrongResidual - inverse * out.shifts[0];
    double[] odds =
        out.bells(
            wrongPeaks[unit]
                - rightPeaks[unit]
                + (firstOwn * firstOwn * rightPrecision - firstOther * firstOther * wrongPrecision)
                    / 2,
            inverse * (firstOther * wrongPrecision - firstOwn * rightPrecision),
            inverse * inverse * (rightPrecision - wrongPrecision) / 2);
    for (int node = 0; node < out.count; node++) {
      double own = residuals[unit] - inverse * out.shifts[node];
      double other = wrongResidual - inverse * out.shifts[node];
      double ownSquare = own * own * rightPrecision;
      double otherSquare = other * other * wrongPrecision;
      double w = 1 / (1 + odds[node]);
      double wrong = odds[node] * w;
      double nu = w * wrong;
      // Each term's derivative by its mean and by its log scale.
      double rightMean = own * rightPrecision * inverse;
      double wrongMean = other * wrongPrecision * inverse;
      double rightScale = ownSquare - 1;
      double wrongScale = errorShare * (otherSquare - 1);
      double gap = nu * (rightMean - wrongMean);
      double wrongBend = -wrong * wrongPrecision * inverse * inverse;
      double wrongCross = -2 * wrong * errorShare * wrongMean;
      double score = w * rightMean + wrong * wrongMean;
      out.scores[0][node] = times * score;
      out.scores[GAP][node] = times * wrong * wrongMean;
      out.scores[RIGHT_SCALE][node] = times * w * rightScale;
      out.scores[WRONG_SCALE][node] = times * wrong * wrongScale;
      out.scores[RATE][node] = times * (wrongRate + w * rateGap);
      out.byPredictor[0][node] =
          times
              * (gap * (rightMean - wrongMean)
                  - w * rightPrecision * inverse * inverse
                  + wrongBend);
      out.byPredictor[GAP][node] = times * (wrongBend - gap * wrongMean);
      out.byPredictor[RIGHT_SCALE][node] = times * (gap * rightScale - 2 * w * rightMean);
      out.byPredictor[WRONG_SCALE][node] = times * (wrongCross - gap * wrongScale);
      out.byPredictor[RATE][node] = times * gap * rateGap;
      double probability = out.weights[node];
      double weight = times * probability;
      double mixed = weight * nu;
      mean[GAP][GAP] += weight * wrongBend + mixed * wrongMean * wrongMean;
      mean[RIGHT_SCALE][GAP] -= mixed * rightScale * wrongMean;
      mean[RIGHT_SCALE][RIGHT_SCALE] +=
          mixed * rightScale * rightScale - 2 * weight * w * ownSquare;
      mean[WRONG_SCALE][GAP] += weight * wrongCross + mixed * wrongScale * wrongMean;
      mean[WRONG_SCALE][RIGHT_SCALE] -= mixed * wrongScale * rightScale;
      mean[WRONG_SCALE][WRONG_SCALE] +=
          mixed * wrongScale * wrongScale
              + 2
                  * weight
                  * wrong
                  * ((1 - errorShare) * wrongScale - errorShare * errorShare * otherSquare);
      mean[RATE][GAP] -= mixed * rateGap * wrongMean;
      mean[RATE][RIGHT_SCALE] += mixed * rateGap * rightScale;
      mean[RATE][WRONG_SCALE] -= mixed * rateGap * wrongScale;
      miss += probability * wrong;
      doubt += probability * nu;
      pull += probability * score;
      error += probability * (w * own + wrong * other * errorShare);
    }
    out.trust = links.isLinked(unit) ? Math.max(0, 1 - miss) : 0;
    out.pull = pull;
    out.error = error * scale;
    addTerms(unit, area, out);
    addRateTerms(unit, RATE, slopes.bend(miss, doubt), out);
  }

  private void addTerms(int unit, int area, UnitDerivatives out) {
    double[][] columns = sample.covariates().columns();
    for (int k = 0; k < columns.length; k++) {
      out.secondRow[k] = links.means().columns()[k][area] - columns[k][unit];
    }
    out.hasSecondRow = true;
    out.addOwnTerm(RIGHT_SCALE, 0, 1);
    out.addOwnTerm(WRONG_SCALE, 0, 1);
    if (tilted) {
      out.addOwnTerm(RIGHT_SCALE, ownCount() - 1, unitScores[unit] / 2);
      out.addOwnTerm(WRONG_SCALE, ownCount() - 1, areaScores[area] / 2);
    }
  }

  @Override
  public double penalty(double areaScale, int areaIndex, double[] gradient, DMatrixRMaj hessian) {
    if (tilted) {
      gradient[gradient.length - 1] -= TILT_PRECISION * tilt;
      hessian.add(gradient.length - 1, gradient.length - 1, -TILT_PRECISION);
    }
    return super.penalty(areaScale, areaIndex, gradient, hessian)
        - TILT_PRECISION * tilt * tilt / 2;
  }

  @Override
  public LinkageDraw linkageDraw(DrawOrder order) {
    return links.draw(coefficients, rates, order);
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
