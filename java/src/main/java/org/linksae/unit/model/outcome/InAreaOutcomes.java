package org.linksae.unit.model.outcome;

import static org.linksae.unit.model.outcome.OutcomeDensity.BEND;
import static org.linksae.unit.model.outcome.OutcomeDensity.CROSS;
import static org.linksae.unit.model.outcome.OutcomeDensity.ROOT_BEND;
import static org.linksae.unit.model.outcome.OutcomeDensity.ROOT_SCORE;
import static org.linksae.unit.model.outcome.OutcomeDensity.SCORE;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MismatchModel;
import org.linksae.linkage.RivalDesign;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;
import org.linksae.resampling.RandomStream;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.quadrature.OwnerMixture;
import org.linksae.unit.model.quadrature.Owners;
import org.linksae.unit.model.quadrature.RateSlopes;
import org.linksae.unit.model.quadrature.UnitDerivatives;

/**
 * The density (1 - h) f(y | x'b + u) + h g(y | u) of a record whose link is wrong with probability
 * h, where g is the mean of f over the {@link DonorPool} of its cell. With rivals, the first f is a
 * mean over the record's candidates. A record without a link has h = 1, and each of several trials
 * has a link of its own. The own parameters are any dispersion, the rates', and any tilt.
 */
final class InAreaOutcomes extends OutcomeLikelihood {
  /** The first channels: (xbar - x)'b, the donors' spread c'b, and each rival's gap in x'b. */
  private static final int GAP = 1;

  private static final int SPREAD = 2;

  static final double START_RATE = 0.2;

  /** A response in a cell. The records that share one share their g. */
  private record Slot(int cell, double y, boolean isTilted) {}

  final OutcomeLinks links;
  final MismatchModel model;

  /** The number of own parameters before the rates', and their values. */
  final int firstRate;

  double[] alpha = new double[0];

  private final List<Slot> slots = new ArrayList<>();

  /** By unit: the slots of its y and of zero, and the range of its area's slots. */
  private final int[] slotOfValue;

  private final int[] slotOfZero;
  private final int[] firstSlots;
  private final int[] endSlots;
  private final double[] tops;

  /** By cell and donor. */
  final double[][] donorEtas;

  private final double[][] donorExps;
  private final @Nullable TiltedPools tilted;
  private double tilt;

  private final RivalDesign rivals;
  private double[] rivalEtas = new double[0];
  private double[] rivalExps = new double[0];

  /** The channels of the own parameters, or {@link Owners#NONE}. */
  private final int rootChannel;

  private final int rateChannel;
  private final int tiltChannel;

  InAreaOutcomes(UnitDesign design, OutcomeModel outcomes, OutcomeLinks links) {
    super(design, outcomes);
    this.links = links;
    model = links.rates(design);
    firstRate = isDispersed ? 1 : 0;
    rivals = links.rivals;
    tilted =
        links.tilt == null
            ? null
            : new TiltedPools(links.donors, links.tilt.logOdds(), links.tilt.ranking());
    int next = SPREAD + rivals.most() + 1;
    rootChannel = isDispersed ? next++ : Owners.NONE;
    rateChannel = model.parameterCount() > 0 ? next++ : Owners.NONE;
    tiltChannel = tilted != null ? next : Owners.NONE;
    slotOfValue = new int[sample.size()];
    slotOfZero = new int[sample.size()];
    firstSlots = new int[sample.size()];
    endSlots = new int[sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      Map<Slot, Integer> known = new HashMap<>();
      Arrays.fill(firstSlots, sample.start(area), sample.end(area), slots.size());
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        int cell = links.cells[unit];
        boolean isTilted = tilted != null && !links.isLinked[unit];
        slotOfValue[unit] =
            known.computeIfAbsent(new Slot(cell, values[unit], isTilted), this::append);
        if (zeroTimes[unit] > 0) {
          slotOfZero[unit] = known.computeIfAbsent(new Slot(cell, 0, isTilted), this::append);
        }
      }
      Arrays.fill(endSlots, sample.start(area), sample.end(area), slots.size());
    }
    tops = new double[slots.size()];
    donorEtas = new double[links.donors.length][];
    donorExps = new double[links.donors.length][];
  }

  private int append(Slot slot) {
    slots.add(slot);
    return slots.size() - 1;
  }

  @Override
  public Start start(Execution execution) {
    Start plain = super.start(execution);
    double[] own = NewVectors.joined(plain.own(), model.start(START_RATE));
    return new Start(
        plain.coefficients(), plain.areaScale(), Arrays.copyOf(own, ownCount()), plain.effects());
  }

  @Override
  public int ownCount() {
    return firstRate + model.parameterCount() + (tilted == null ? 0 : 1);
  }

  @Override
  public int channelCount() {
    return 1
        + Math.max(
            Math.max(SPREAD + rivals.most(), rootChannel), Math.max(rateChannel, tiltChannel));
  }

  @Override
  public double penalty(double areaScale, int areaIndex, double[] gradient, DMatrixRMaj hessian) {
    double penalty = super.penalty(areaScale, areaIndex, gradient, hessian);
    if (links.tilt != null) {
      int last = gradient.length - 1;
      double precision = links.tilt.precision();
      gradient[last] -= precision * tilt;
      hessian.add(last, last, -precision);
      penalty -= precision * tilt * tilt / 2;
    }
    return penalty;
  }

  @Override
  public void moveInside(double[] own) {
    super.moveInside(own);
    changeRates(own, model::moveInside);
  }

  @Override
  public void normalise(double[] own) {
    super.normalise(own);
    changeRates(own, model::normalise);
  }

  private void changeRates(double[] own, Consumer<double[]> change) {
    double[] changed = Arrays.copyOfRange(own, firstRate, firstRate + model.parameterCount());
    change.accept(changed);
    System.arraycopy(changed, 0, own, firstRate, changed.length);
  }

  @Override
  public void moveTo(double[] coefficients, double[] own) {
    super.moveTo(coefficients, own);
    alpha = Arrays.copyOfRange(own, firstRate, firstRate + model.parameterCount());
    if (tilted != null) {
      tilt = own[own.length - 1];
      tilted.moveTo(tilt);
    }
    if (rivals.most() > 0) {
      rivalEtas = rivals.covariates().predict(coefficients);
      rivalExps = Arrays.stream(rivalEtas).map(OutcomeDensity::exp).toArray();
    }
    Arrays.setAll(tops, slot -> density.top(slots.get(slot).y));
    Arrays.setAll(donorEtas, cell -> links.donors[cell].etas(coefficients));
    Arrays.setAll(
        donorExps, cell -> Arrays.stream(donorEtas[cell]).map(OutcomeDensity::exp).toArray());
  }

  @Override
  public double prepare(int from, int to) {
    model.rates(alpha, rates, from, to);
    double constant = super.prepare(from, to);
    for (int unit = from; unit < to; unit++) {
      rates[unit] = links.isLinked[unit] ? rates[unit] : 1;
      constant += times[unit] * tops[slotOfValue[unit]];
    }
    return constant;
  }

  /** Returns the shares of a cell's donors, for a record with a link or without. */
  double[] shares(int cell, boolean isLinked) {
    return isLinked || tilted == null ? links.donors[cell].shares() : tilted.shares[cell];
  }

  /** Returns x'b of a record's own pair, which has the rank 0, or of a rival. */
  double eta(int unit, int rank) {
    return rank == 0 ? etas[unit] : rivalEtas[rivals.row(unit, rank)];
  }

  private double exp(int unit, int rank) {
    return rank == 0 ? exps[unit] : rivalExps[rivals.row(unit, rank)];
  }

  /** Large counts can give several modes, one for each choice of the links that are right. */
  @Override
  public double logDensity(int from, int to, double[] shifts, double side) {
    if (side != 0 && family.isBinomial()) {
      return Double.NEGATIVE_INFINITY;
    }
    double shift = shifts[0];
    double growth = OutcomeDensity.exp(shift);
    int first = firstSlots[from];
    double[] pooled = new double[endSlots[from] - first];
    for (int slot = first; slot < endSlots[from]; slot++) {
      int cell = slots.get(slot).cell;
      double y = slots.get(slot).y;
      double[] shares = shares(cell, !slots.get(slot).isTilted);
      for (int k = 0; k < shares.length; k++) {
        double exp = donorExps[cell][k] * growth;
        pooled[slot - first] +=
            shares[k] * bounded(y, donorEtas[cell][k] + shift, exp, tops[slot], side);
      }
    }
    double log = 0;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      int slot = slotOfValue[unit];
      double own = ofPairs(unit, values[unit], tops[slot], shift, growth, side);
      double mixed = mix(unit, own, pooled[slot - first]);
      if (times[unit] == 1) {
        product *= mixed;
        if (product < SMALL_PRODUCT) {
          log += Math.log(product);
          product = 1;
        }
      } else {
        log += times[unit] * Math.log(mixed);
      }
      if (zeroTimes[unit] > 0) {
        double ofZero = ofPairs(unit, 0, 0, shift, growth, side);
        log += zeroTimes[unit] * Math.log(mix(unit, ofZero, pooled[slotOfZero[unit] - first]));
      }
    }
    return log + Math.log(product);
  }

  /** Returns the mean of {@link #bounded} over a record's candidates. */
  private double ofPairs(int unit, double y, double top, double shift, double growth, double side) {
    double sum =
        links.share(unit, 0) * bounded(y, etas[unit] + shift, exps[unit] * growth, top, side);
    for (int rank = rivals.count(unit); rank > 0; rank--) {
      sum +=
          links.share(unit, rank)
              * bounded(y, eta(unit, rank) + shift, exp(unit, rank) * growth, top, side);
    }
    return sum;
  }

  /** Returns the relative density of y, or its top if a count's mean reaches y on that side. */
  private double bounded(double y, double eta, double exp, double top, double side) {
    return (y - exp) * side > 0 ? 1 : density.relative(y, eta, exp, top);
  }

  private double mix(int unit, double own, double pooled) {
    return (1 - rates[unit]) * own + rates[unit] * pooled + OwnerMixture.FLOOR;
  }

  /** Writes the density of a slot's response over its pool, and adds to any sums of its tilt. */
  private Owners pool(int slot, double[] tiltSums, UnitDerivatives out) {
    int cell = slots.get(slot).cell;
    double y = slots.get(slot).y;
    double[] shares = shares(cell, !slots.get(slot).isTilted);
    double[] standard = links.donors[cell].standard();
    double[] by = out.memo[1];
    Owners owners = new Owners(out.count);
    owners.channels[Owners.MEAN] = GAP;
    owners.channels[Owners.SPREAD] = SPREAD;
    owners.channels[Owners.SCALE] = rootChannel;
    double[] unitEtas = donorEtas[cell];
    double[] unitExps = donorExps[cell];
    double top = tops[slot];
    double[] sums = new double[Owners.SUMS];
    for (int node = 0; node < out.count; node++) {
      double shift = out.shifts[node];
      double growth = out.memo[0][node];
      for (int k = 0; k < shares.length; k++) {
        double eta = unitEtas[k] + shift;
        double exp = unitExps[k] * growth;
        double f = shares[k] * density.relative(y, eta, exp, top);
        if (f > 0) {
          density.differentiate(y, eta, exp, by);
          Owners.addUnit(sums, f, standard[k], by[SCORE], by[BEND]);
          if (isDispersed) {
            Owners.addScale(
                sums, f, standard[k], by[SCORE], by[ROOT_SCORE], by[CROSS], by[ROOT_BEND]);
          }
          if (tiltSums.length > 0 && tilted != null) {
            tilted.add(cell, k, node, f, by, tiltSums);
          }
        }
      }
      owners.take(sums, node);
    }
    return owners;
  }

  /** Writes the density of a slot's response at one of a record's candidates. */
  private void writePair(int unit, int rank, int slot, UnitDerivatives out, Owners owners) {
    double y = slots.get(slot).y;
    double[] by = out.memo[1];
    double fixed = eta(unit, rank);
    double factor = exp(unit, rank);
    owners.channels[Owners.MEAN] = rank == 0 ? 0 : SPREAD + rank;
    owners.channels[Owners.SCALE] = rootChannel;
    for (int node = 0; node < out.count; node++) {
      double eta = fixed + out.shifts[node];
      double exp = factor * out.memo[0][node];
      owners.density[node] = density.relative(y, eta, exp, tops[slot]);
      density.differentiate(y, eta, exp, by);
      if (!(owners.density[node] > 0)) {
        Arrays.fill(by, 0);
      }
      owners.first[Owners.MEAN][node] = by[SCORE];
      owners.second[Owners.MEAN][Owners.MEAN][node] = by[SCORE] * by[SCORE] + by[BEND];
      if (isDispersed) {
        double root = by[ROOT_SCORE];
        owners.first[Owners.SCALE][node] = root;
        owners.second[Owners.SCALE][Owners.MEAN][node] = by[SCORE] * root + by[CROSS];
        owners.second[Owners.SCALE][Owners.SCALE][node] = root * root + by[ROOT_BEND];
      }
    }
  }

  /** An area's memo ends with the sums of each slot's tilt. */
  @Override
  public void differentiate(int unit, UnitDerivatives out) {
    if (out.memo.length == 0) {
      beginMemo(out);
      out.memo = Arrays.copyOf(out.memo, MEMO + endSlots[unit] - firstSlots[unit]);
      for (int slot = firstSlots[unit]; slot < endSlots[unit]; slot++) {
        double[] sums = new double[slots.get(slot).isTilted ? TiltedPools.SUMS * out.count : 0];
        out.memo[MEMO + slot - firstSlots[unit]] = sums;
        out.pools.add(pool(slot, sums, out));
      }
    }
    OwnerMixture mixture = out.beginMixture();
    double right = add(unit, slotOfValue[unit], times[unit], mixture, out);
    if (zeroTimes[unit] > 0) {
      right += add(unit, slotOfZero[unit], zeroTimes[unit], mixture, out);
    }
    out.trust = Math.min(1, right / (times[unit] + zeroTimes[unit]));
    setPull(unit, out);
    DonorPool pool = links.donors[links.cells[unit]];
    double[][] columns = sample.covariates().columns();
    for (int k = 0; k < columns.length; k++) {
      out.rows[GAP][k] = pool.centre()[k] - columns[k][unit];
      out.rows[SPREAD][k] = pool.spread()[k];
      for (int rank = rivals.count(unit); rank > 0; rank--) {
        out.rows[SPREAD + rank][k] =
            rivals.covariates().columns()[k][rivals.row(unit, rank)] - columns[k][unit];
      }
    }
    out.lastRow = SPREAD + rivals.count(unit);
    if (isDispersed) {
      out.addOwnTerm(rootChannel, 0, 1);
    }
    for (int term = 0; term < model.termCount(unit); term++) {
      out.addOwnTerm(
          rateChannel, firstRate + model.parameterOf(unit, term), model.valueOf(unit, term));
    }
    if (slots.get(slotOfValue[unit]).isTilted) {
      out.addOwnTerm(tiltChannel, ownCount() - 1, 1);
    }
  }

  /** Adds so many trials with a slot's response. Returns how many belong to the linked unit. */
  private double add(int unit, int slot, double weight, OwnerMixture mixture, UnitDerivatives out) {
    OwnerMixture.Term right = addPair(unit, 0, slot, mixture, out);
    for (int rank = rivals.count(unit); rank > 0; rank--) {
      addPair(unit, rank, slot, mixture, out);
    }
    int place = slot - firstSlots[unit];
    if (rates[unit] > 0) {
      mixture.add(out.pools.get(place), rates[unit], true);
    }
    mixture.differentiate(
        weight,
        RateSlopes.of(model, unit, rates[unit]),
        model.termCount(unit) > 0 ? rateChannel : Owners.NONE);
    if (slots.get(slot).isTilted) {
      TiltedPools.differentiate(
          out.pools.get(place), out.memo[MEMO + place], weight, tiltChannel, out);
    }
    return weight * right.probability;
  }

  private OwnerMixture.Term addPair(
      int unit, int rank, int slot, OwnerMixture mixture, UnitDerivatives out) {
    Owners owners = mixture.spare();
    writePair(unit, rank, slot, out, owners);
    return mixture.add(owners, (1 - rates[unit]) * links.share(unit, rank), false);
  }

  @Override
  double drawMean(int unit, double effect, RandomStream random) {
    double[] shares = shares(links.cells[unit], links.isLinked[unit]);
    double[] donors = donorEtas[links.cells[unit]];
    if (trials[unit] > 1) {
      return Math.min(
          1, mix(unit, pairMoments(unit, effect)[0], moments(shares, donors, effect)[0]));
    }
    double chance = random.nextDouble();
    double left = chance / rates[unit];
    for (int k = 0; k < shares.length && left < 1; k++) {
      left -= shares[k];
      if (left < 0) {
        return density.mean(donors[k] + effect);
      }
    }
    left = (chance - rates[unit]) / (1 - rates[unit]);
    for (int rank = rivals.count(unit); rank > 0; rank--) {
      left -= links.share(unit, rank);
      if (left < 0) {
        return density.mean(eta(unit, rank) + effect);
      }
    }
    return super.drawMean(unit, effect, random);
  }

  @Override
  double[] pairMoments(int unit, double effect) {
    double[] shares = new double[1 + rivals.count(unit)];
    double[] pairs = new double[shares.length];
    Arrays.setAll(shares, rank -> links.share(unit, rank));
    Arrays.setAll(pairs, rank -> eta(unit, rank));
    return moments(shares, pairs, effect);
  }

  /** Returns the {@link #moments} of the donors of a record. */
  double[] donorMoments(int unit, double effect) {
    int cell = links.cells[unit];
    return moments(shares(cell, links.isLinked[unit]), donorEtas[cell], effect);
  }

  /** Returns the mean and variance of some units' means, and the mean of their variances. */
  private double[] moments(double[] shares, double[] unitEtas, double effect) {
    double[] sums = new double[3];
    for (int k = 0; k < shares.length; k++) {
      double mean = density.mean(unitEtas[k] + effect);
      sums[0] += shares[k] * mean;
      sums[1] += shares[k] * mean * mean;
      sums[2] += shares[k] * density.variance(mean);
    }
    sums[1] = Math.max(0, sums[1] - sums[0] * sums[0]);
    return sums;
  }

  @Override
  public Optional<MismatchEstimates> mismatch(DMatrixRMaj covariance, double[] trust) {
    double[] prior = new double[rates.length];
    Arrays.setAll(prior, unit -> links.isLinked[unit] ? rates[unit] : Double.NaN);
    return Optional.of(
        new MismatchEstimates(
            model.report(alpha, rateCovariance(covariance)),
            sample.toRows(prior),
            sample.toRows(trust)));
  }

  /** Takes the covariance of any parameters that end with the own ones. */
  DMatrixRMaj rateCovariance(DMatrixRMaj covariance) {
    DMatrixRMaj part = new DMatrixRMaj(alpha.length, alpha.length);
    int first = covariance.numRows - ownCount() + firstRate;
    Arrays.setAll(
        part.data, at -> covariance.get(first + at / alpha.length, first + at % alpha.length));
    return part;
  }
}
