package org.linksae.unit.model.quadrature;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Differentiates log D, where a record's density D is a sum over its possible {@link Owners} of
 * their prior probability times G. With w an owner's share of D at a node, D' / D is the sum of w
 * G' / G, and the Hessian is D'' / D less the product of two such scores. A prior is proportional
 * to h if the link is then wrong, and else to 1 - h. One for each thread.
 */
public final class OwnerMixture {
  /** Keeps a density of zero from dividing. */
  public static final double FLOOR = 1e-280;

  private final UnitDerivatives out;
  private final int room;
  private final List<Owners> spares = new ArrayList<>();
  private final List<Term> terms = new ArrayList<>();

  /** By channel and node: D' / D, and its like for the derivative by that channel and eta. */
  private final double[][] scores;

  private final double[][] crossed;
  private final double[] totals;
  private final double[] shares;
  private final double[] weighted;

  /** The posterior mean of D'' / D by the channels c >= d. */
  private final double[][] seconds;

  /** Owners in a mixture, and what {@link #differentiate} found of them. */
  public static final class Term {
    private final Owners owners;
    private final double prior;
    private final boolean isWrong;

    /** The posterior means of w, and of w G' / G by the mean. */
    public double probability;

    public double pull;

    private Term(Owners owners, double prior, boolean isWrong) {
      this.owners = owners;
      this.prior = prior;
      this.isWrong = isWrong;
    }
  }

  OwnerMixture(UnitDerivatives out, int channels, int room) {
    this.out = out;
    this.room = room;
    scores = new double[channels][room];
    crossed = new double[channels][room];
    seconds = new double[channels][channels];
    totals = new double[room];
    shares = new double[room];
    weighted = new double[room];
  }

  /** Starts a unit, whose derivatives are then zero. */
  void clear() {
    for (int channel = 0; channel < scores.length; channel++) {
      Arrays.fill(out.scores[channel], 0, out.count, 0);
      Arrays.fill(out.byPredictor[channel], 0, out.count, 0);
      Arrays.fill(out.curvature[channel], 0);
    }
  }

  /** Returns owners to fill for the next {@link #add}. */
  public Owners spare() {
    while (spares.size() <= terms.size()) {
      spares.add(new Owners(room));
    }
    return spares.get(terms.size());
  }

  public Term add(Owners owners, double prior, boolean isWrong) {
    Term term = new Term(owners, prior, isWrong);
    terms.add(term);
    return term;
  }

  /**
   * Adds the derivatives of so many times log D to the unit's, and empties the mixture.
   *
   * @param rate the channel of h, or {@link Owners#NONE} if that is not estimated
   */
  public void differentiate(double times, RateSlopes slopes, int rate) {
    int count = out.count;
    for (int channel = 0; channel < scores.length; channel++) {
      Arrays.fill(scores[channel], 0, count, 0);
      Arrays.fill(crossed[channel], 0, count, 0);
      Arrays.fill(seconds[channel], 0);
    }
    Arrays.fill(totals, 0, count, FLOOR);
    for (Term term : terms) {
      double[] density = term.owners.density;
      for (int node = 0; node < count; node++) {
        totals[node] += term.prior * density[node];
      }
    }
    for (int node = 0; node < count; node++) {
      totals[node] = 1 / totals[node];
    }
    for (Term term : terms) {
      addTerm(term, slopes, rate);
    }
    terms.clear();
    for (int channel = 0; channel < scores.length; channel++) {
      finish(channel, times);
    }
  }

  private void addTerm(Term term, RateSlopes slopes, int rate) {
    Owners owners = term.owners;
    double slope = term.isWrong ? slopes.wrong() : slopes.right();
    double[] byRate = rate == Owners.NONE ? weighted : scores[rate];
    double probability = 0;
    for (int node = 0; node < out.count; node++) {
      shares[node] = term.prior * owners.density[node] * totals[node];
      byRate[node] += slope * shares[node];
      probability += out.weights[node] * shares[node];
    }
    term.probability = probability;
    double bend = term.isWrong ? slopes.wrongBend() : slopes.rightBend();
    addSecond(rate, rate, probability * (slope * slope + bend));
    if (owners.channels[Owners.MEAN] != Owners.NONE) {
      term.pull = addMean(owners, slope, rate == Owners.NONE ? weighted : crossed[rate]);
      addSecond(rate, owners.channels[Owners.MEAN], slope * term.pull);
    }
    for (int direction = Owners.SCALE; direction < Owners.DIRECTIONS; direction++) {
      if (owners.channels[direction] != Owners.NONE) {
        addSecond(rate, owners.channels[direction], slope * addDirection(owners, direction));
      }
    }
  }

  /** The mean moves with eta and with any channel of its own. Returns its mean score. */
  private double addMean(Owners owners, double slope, double[] withRate) {
    int channel = owners.channels[Owners.MEAN];
    double[] first = owners.first[Owners.MEAN];
    double[] second = owners.second[Owners.MEAN][Owners.MEAN];
    double[] ownScores = channel == 0 ? weighted : scores[channel];
    double[] ownCrossed = channel == 0 ? weighted : crossed[channel];
    double pull = 0;
    double square = 0;
    for (int node = 0; node < out.count; node++) {
      double score = shares[node] * first[node];
      double bend = shares[node] * second[node];
      scores[0][node] += score;
      crossed[0][node] += bend;
      ownScores[node] += score;
      ownCrossed[node] += bend;
      withRate[node] += slope * score;
      pull += out.weights[node] * score;
      square += out.weights[node] * bend;
    }
    addSecond(channel, channel, square);
    return pull;
  }

  /** Returns the direction's mean score. */
  private double addDirection(Owners owners, int direction) {
    int channel = owners.channels[direction];
    double[] first = owners.first[direction];
    double[] withMean = owners.second[direction][Owners.MEAN];
    double[] second = owners.second[direction][direction];
    double mean = 0;
    double cross = 0;
    double square = 0;
    for (int node = 0; node < out.count; node++) {
      double mass = out.weights[node] * shares[node];
      scores[channel][node] += shares[node] * first[node];
      crossed[channel][node] += shares[node] * withMean[node];
      mean += mass * first[node];
      cross += mass * withMean[node];
      square += mass * second[node];
    }
    addSecond(channel, owners.channels[Owners.MEAN], cross);
    addSecond(channel, channel, square);
    if (direction == Owners.SPREAD && owners.channels[Owners.SCALE] != Owners.NONE) {
      double both = 0;
      for (int node = 0; node < out.count; node++) {
        both += out.weights[node] * shares[node] * owners.second[direction][Owners.SCALE][node];
      }
      addSecond(channel, owners.channels[Owners.SCALE], both);
    }
    return mean;
  }

  private void addSecond(int channel, int other, double value) {
    if (channel > 0 && other > 0) {
      seconds[Math.max(channel, other)][Math.min(channel, other)] += value;
    }
  }

  private void finish(int channel, double times) {
    double[] own = scores[channel];
    for (int node = 0; node < out.count; node++) {
      out.scores[channel][node] += times * own[node];
      out.byPredictor[channel][node] +=
          times * (crossed[channel][node] - own[node] * scores[0][node]);
      weighted[node] = out.weights[node] * own[node];
    }
    for (int other = 1; other <= channel; other++) {
      double product = 0;
      for (int node = 0; node < out.count; node++) {
        product += weighted[node] * scores[other][node];
      }
      out.curvature[channel][other] += times * (seconds[channel][other] - product);
    }
  }
}
