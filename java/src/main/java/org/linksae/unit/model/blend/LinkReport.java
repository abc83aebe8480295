package org.linksae.unit.model.blend;

import java.util.Arrays;
import java.util.Optional;
import org.linksae.data.Sample;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.OverallRate;
import org.linksae.linkage.RateEstimates;
import org.linksae.linkage.RivalDesign;
import org.linksae.numeric.Line;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.mismatch.InAreaMixture;
import org.linksae.unit.model.quadrature.QuadratureFit;

/**
 * What a blend may say of the links. A mixture's rate counts all that fits badly, tails too. But
 * wrong links flatten the slope and a tail does not, so 1 less the slope of the responses on the
 * corrected x'b is a rate of links alone. The mixture's own is reported where the two agree.
 */
public final class LinkReport {
  /** Below this share of the variance in an area, covariates cannot show a link to be wrong. */
  private static final double LEAST_EXPLAINED = 0.6;

  private static final double WIDEST_INTERVAL = 0.5;

  /** Kept slopes with a higher squared correlation with b might be those of a tail. */
  private static final double PARALLEL = 0.8;

  private final QuadratureFit fit;
  private final InAreaMixture mixture;
  private final InAreaDesign links;
  private final Sample sample;

  /** By unit: its share of the linked records' weight, and y and x'b less their area's means. */
  private final double[] shares;

  private final double[] gaps;
  private final double[] deviations;

  /** The squared deviation. Both are means over a unit's candidates. */
  private final double[] squares;

  /** What covariates from other areas add to their mean. */
  private final double foreignVariance;

  private LinkReport(QuadratureFit fit, InAreaDesign links) {
    this.fit = fit;
    this.links = links;
    mixture = (InAreaMixture) fit.units();
    sample = fit.design().sample();
    shares = fit.design().weightsOrOnes().clone();
    Arrays.setAll(shares, unit -> links.isLinked(unit) ? shares[unit] : 0);
    Vectors.scale(1 / Vectors.sum(shares), shares);
    gaps = sample.response().clone();
    deviations = sample.covariates().predict(fit.coefficients());
    squares = new double[deviations.length];
    for (int area = 0; area < sample.areaCount(); area++) {
      double centre = links.means().predict(area, fit.coefficients());
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        gaps[unit] -= centre + fit.effects(area)[0];
        averageCandidates(unit, centre);
      }
    }
    foreignVariance =
        ForeignCovariates.of(links, fit.coefficients(), deviations, shares).addedVariance();
  }

  /** Reports the corrected candidate with the most weight. */
  public static Optional<MismatchEstimates> of(BlendedFit<?> blended, Blend blend, double level) {
    int leading = blend.leadingCorrection();
    if (leading == 0) {
      return Optional.empty();
    }
    QuadratureFit fit = (QuadratureFit) blended.candidates().get(leading).likelihood();
    return fit.mismatch().map(own -> new LinkReport(fit, blended.links()).of(own, level));
  }

  private void averageCandidates(int unit, double centre) {
    RivalDesign rivals = links.rivals();
    double own = deviations[unit] - centre;
    deviations[unit] = own;
    squares[unit] = own * own;
    for (int rank = 1; rank <= rivals.count(unit); rank++) {
      double rival =
          rivals.covariates().predict(rivals.row(unit, rank), fit.coefficients()) - centre;
      double share = Math.exp(rivals.logShare(unit, rank));
      deviations[unit] += share * (rival - own);
      squares[unit] += share * (rival * rival - own * own);
    }
  }

  private MismatchEstimates of(MismatchEstimates own, double level) {
    double tail = Blend.evidence(mixture.others().held().side());
    if (links.rates().parameterCount() == 0) {
      return new MismatchEstimates(
          own.parameters(), own.mismatch(), own.matchProbability(), Optional.empty(), hidden(tail));
    }
    double[] rates = new double[shares.length];
    Arrays.setAll(rates, mixture::rate);
    double fitted = Vectors.dot(shares, rates);
    Line line = Line.of(deviations, gaps, shares);
    double spread = Vectors.dot(shares, NewVectors.product(deviations, deviations));
    double steeper = spread / Math.max(0, spread - foreignVariance);
    double error = steeper * line.slopeError(deviations, gaps, shares);
    OverallRate overall = overall(fitted, 1 - steeper * line.slope(), error, tail > 0.5, level);
    boolean stands = overall.estimate() == fitted;
    double factor = overall.estimate() / fitted;
    RateEstimates parameters = own.parameters();
    if (!stands && links.rates().reportsRates()) {
      parameters =
          new RateEstimates(
              scaled(parameters.values(), factor),
              scaled(parameters.values(), Double.isNaN(factor) ? factor : error / fitted));
    }
    return new MismatchEstimates(
        parameters,
        stands ? own.mismatch() : scaled(own.mismatch(), factor),
        own.matchProbability(),
        Optional.of(overall),
        hidden(tail));
  }

  private static double[] scaled(double[] rates, double factor) {
    return Arrays.stream(rates).map(rate -> Math.min(1, factor * rate)).toArray();
  }

  /**
   * The interval is the slope's. Beside a tail, the corrected slope may be steeper for other
   * reasons, so no rate is ruled out from below. Links to a look-alike flatten it less, so then the
   * mixture's is not from above.
   */
  private OverallRate overall(
      double fitted, double implied, double error, boolean hasTail, double level) {
    double[] kept = mixture.others().held().kept();
    boolean resembles = Vectors.maxAbs(kept) > 0;
    boolean agrees =
        resembles
            ? links.squaredCorrelation(kept, fit.coefficients()) < PARALLEL
            : Math.abs(fitted - implied) < 2 * error;
    double estimate =
        (agrees && (resembles || !hasTail)) || fitted < 1e-9 ? fitted : clipped(implied);
    double margin = Normal.quantile(0.5 + level / 2) * error;
    double lower = hasTail ? 0 : Math.min(estimate, clipped(implied - margin));
    double upper =
        Math.max(estimate, clipped((resembles ? Math.max(fitted, implied) : implied) + margin));
    double explained = Vectors.dot(shares, squares) - foreignVariance;
    boolean isStrong = explained > LEAST_EXPLAINED * (explained + fit.variances().unit());
    return isStrong && upper - lower < WIDEST_INTERVAL
        ? new OverallRate(estimate, lower, upper)
        : OverallRate.UNKNOWN;
  }

  private static double clipped(double rate) {
    return Math.max(0, Math.min(1, rate));
  }

  /**
   * Links within an area leave the variance of y alone, so what x'b and s2e do not explain of it
   * was set aside. That is noisy, and counts as far as it or a tail is evident.
   */
  private double hidden(double tail) {
    double level = Vectors.dot(shares, gaps);
    double[] terms = new double[gaps.length];
    Arrays.setAll(terms, unit -> Math.pow(gaps[unit] - level, 2) - squares[unit]);
    double mean = Vectors.dot(shares, terms);
    double excess = Math.max(0, mean + foreignVariance - fit.variances().unit());
    double error = Math.sqrt(Vectors.varianceOfMean(terms, shares, mean));
    return excess == 0 ? 0 : excess * Math.max(tail, Blend.evidence(excess / error));
  }
}
