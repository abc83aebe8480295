package org.linksae.unit.model.quadrature;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where a {@link UnitLikelihood} writes one unit's derivatives. One for each thread. */
public final class UnitDerivatives {
  private static final double LARGEST_EXPONENT = 690;

  /** Given: the number of nodes, their posterior probabilities, and the unit's z'u at each. */
  public int count;

  public double[] weights = new double[0];
  public double[] shifts = new double[0];

  /** By channel and node: the derivative, and the derivative of that by eta. */
  public final double[][] scores;

  public final double[][] byPredictor;

  /** The posterior mean of the second derivative by the channels c >= d >= 1. */
  public final double[][] curvature;

  /** The posterior probability that the response is the unit's own. */
  public double trust;

  /** The posterior means of the unweighted derivative by eta, and of the error in the response. */
  public double pull;

  public double error;

  /**
   * To add to, over an area's units: by node, the expected sum S of the errors that their responses
   * reveal; and the posterior mean of the variance of S given the node.
   */
  public double[] errorSums = new double[0];

  public double errorVariance;

  /** The channels from 1 to {@code lastRow} are linear in the coefficients, with these rows. */
  public final double[][] rows;

  public int lastRow;

  /** What a likelihood keeps for the units of one area. It is empty for the first of them. */
  public double[][] memo = new double[0][];

  public final List<Owners> pools = new ArrayList<>();

  /** The unit's terms: a channel, the parameter in it, and the parameter's factor. */
  final int[] channels;

  final int[] parameters;
  final double[] values;
  int termCount;
  private final int firstOwn;
  private boolean isEven;
  private final int ownChannels;
  private @Nullable OwnerMixture mixture;

  /** Takes the likelihood's channels, and those of the effects that follow them. */
  UnitDerivatives(int ownChannels, int effectChannels, QuadraturePoint point) {
    this.ownChannels = ownChannels;
    int channelCount = ownChannels + effectChannels;
    int mostTerms = channelCount * point.packed().length;
    rows = new double[Math.max(2, ownChannels)][point.width()];
    firstOwn = point.firstOwn();
    scores = new double[channelCount][0];
    byPredictor = new double[channelCount][0];
    curvature = new double[channelCount][channelCount];
    channels = new int[mostTerms];
    parameters = new int[mostTerms];
    values = new double[mostTerms];
  }

  /** Returns an empty mixture, which adds to derivatives that are now zero. */
  public OwnerMixture beginMixture() {
    if (mixture == null) {
      mixture = new OwnerMixture(this, ownChannels, shifts.length);
    }
    mixture.clear();
    return mixture;
  }

  /** Says that a channel holds this multiple of one of the likelihood's own parameters. */
  public void addOwnTerm(int channel, int own, double value) {
    addTerm(channel, firstOwn + own, value);
  }

  /**
   * Writes exp(a + b d + c d^2) at each node, or 1e300 if that is less, where d is the node's shift
   * less the first one's. On evenly spaced nodes each value follows from the last by two
   * multiplications.
   */
  public void bells(double a, double b, double c, double[] bells) {
    double span = shifts[count - 1] - shifts[0];
    if (b == 0 && c == 0) {
      Arrays.fill(bells, 0, count, a == 0 ? 1 : Math.exp(Math.min(LARGEST_EXPONENT, a)));
    } else if (isEven
        && count > 2
        && Math.abs(a) + Math.abs(b * span) + Math.abs(c * span * span) < LARGEST_EXPONENT) {
      double step = span / (count - 1);
      double value = Math.exp(a);
      double ratio = Math.exp(step * (b + c * step));
      double growth = Math.exp(2 * c * step * step);
      for (int node = 0; node < count; node++) {
        bells[node] = value;
        value *= ratio;
        ratio *= growth;
      }
    } else {
      for (int node = 0; node < count; node++) {
        double d = shifts[node] - shifts[0];
        bells[node] = Math.exp(Math.min(LARGEST_EXPONENT, a + d * (b + c * d)));
      }
    }
  }

  void addTerm(int channel, int parameter, double value) {
    channels[termCount] = channel;
    parameters[termCount] = parameter;
    values[termCount++] = value;
  }

  void beginArea(EffectNodes rule) {
    count = rule.count;
    weights = rule.weights;
    isEven = rule.isEven;
    if (shifts.length < count) {
      shifts = new double[2 * count];
      errorSums = new double[2 * count];
      mixture = null;
      Arrays.setAll(scores, channel -> new double[2 * count]);
      Arrays.setAll(byPredictor, channel -> new double[2 * count]);
    }
    Arrays.fill(errorSums, 0, count, 0);
    errorVariance = 0;
    memo = new double[0][];
    pools.clear();
  }
}
