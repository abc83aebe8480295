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
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MismatchModel;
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
 * h, where g is the mean of f over the {@link DonorPool} of its cell. A record without a link has h
 * = 1, and each of several trials has a link of its own. The rates' parameters follow any
 * dispersion.
 */
final class InAreaOutcomes extends OutcomeLikelihood {
  /** The channels: (xbar - x)'b, the donors' spread c'b, any dispersion, and any rate. */
  private static final int GAP = 1;

  private static final int SPREAD = 2;
  private static final int ROOT = 3;

  static final double START_RATE = 0.2;

  /** A response in a cell. The records that share one share their g. */
  private record Slot(int cell, double y) {}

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

  InAreaOutcomes(UnitDesign design, OutcomeModel outcomes, OutcomeLinks links) {
    super(design, outcomes);
    this.links = links;
    model = links.rates(design);
    firstRate = isDispersed ? 1 : 0;
    slotOfValue = new int[sample.size()];
    slotOfZero = new int[sample.size()];
    firstSlots = new int[sample.size()];
    endSlots = new int[sample.size()];
    for (int area = 0; area < sample.areaCount(); area++) {
      Map<Slot, Integer> known = new HashMap<>();
      Arrays.fill(firstSlots, sample.start(area), sample.end(area), slots.size());
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        int cell = links.cells[unit];
        slotOfValue[unit] = known.computeIfAbsent(new Slot(cell, values[unit]), this::append);
        if (zeroTimes[unit] > 0) {
          slotOfZero[unit] = known.computeIfAbsent(new Slot(cell, 0), this::append);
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
    return new Start(plain.coefficients(), plain.areaScale(), own, plain.effects());
  }

  @Override
  public int ownCount() {
    return firstRate + model.parameterCount();
  }

  @Override
  public int channelCount() {
    return ROOT + firstRate + Integer.signum(model.parameterCount());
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
    double[] changed = Arrays.copyOfRange(own, firstRate, own.length);
    change.accept(changed);
    System.arraycopy(changed, 0, own, firstRate, changed.length);
  }

  @Override
  public void moveTo(double[] coefficients, double[] own) {
    super.moveTo(coefficients, own);
    alpha = Arrays.copyOfRange(own, firstRate, own.length);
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
      double[] shares = links.donors[cell].shares();
      for (int k = 0; k < shares.length; k++) {
        double exp = donorExps[cell][k] * growth;
        pooled[slot - first] +=
            shares[k] * bounded(y, donorEtas[cell][k] + shift, exp, tops[slot], side);
      }
    }
    double log = 0;
    double product = 1;
    for (int unit = from; unit < to; unit++) {
      double eta = etas[unit] + shift;
      double exp = exps[unit] * growth;
      int slot = slotOfValue[unit];
      double mixed =
          mix(unit, bounded(values[unit], eta, exp, tops[slot], side), pooled[slot - first]);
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
        double own = density.relative(0, eta, exp, 0);
        log += zeroTimes[unit] * Math.log(mix(unit, own, pooled[slotOfZero[unit] - first]));
      }
    }
    return log + Math.log(product);
  }

  /** Returns the relative density of y, or its top if a count's mean reaches y on that side. */
  private double bounded(double y, double eta, double exp, double top, double side) {
    return (y - exp) * side > 0 ? 1 : density.relative(y, eta, exp, top);
  }

  private double mix(int unit, double own, double pooled) {
    return (1 - rates[unit]) * own + rates[unit] * pooled + OwnerMixture.FLOOR;
  }

  /** Writes the density of a slot's response and its derivatives, over the slot's pool. */
  private void writePool(int slot, UnitDerivatives out, Owners owners) {
    int cell = slots.get(slot).cell;
    DonorPool pool = links.donors[cell];
    owners.channels[Owners.MEAN] = GAP;
    owners.channels[Owners.SPREAD] = SPREAD;
    write(slot, pool.shares(), pool.standard(), donorEtas[cell], donorExps[cell], out, owners);
  }

  /** Takes some units' shares, standardised predictors, predictors, and exponentials of those. */
  private void write(
      int slot,
      double[] shares,
      double[] standard,
      double[] unitEtas,
      double[] unitExps,
      UnitDerivatives out,
      Owners owners) {
    double y = slots.get(slot).y;
    double[] by = out.memo[1];
    owners.channels[Owners.SCALE] = isDispersed ? ROOT : Owners.NONE;
    for (int node = 0; node < out.count; node++) {
      owners.clear(node);
      for (int k = 0; k < shares.length; k++) {
        double eta = unitEtas[k] + out.shifts[node];
        double exp = unitExps[k] * out.memo[0][node];
        double f = shares[k] * density.relative(y, eta, exp, tops[slot]);
        if (f > 0) {
          density.differentiate(y, eta, exp, by);
          owners.addUnit(node, f, standard[k], by[SCORE], by[BEND]);
          if (isDispersed) {
            owners.addScale(
                node, f, standard[k], by[SCORE], by[ROOT_SCORE], by[CROSS], by[ROOT_BEND]);
          }
        }
      }
      owners.normalise(node);
    }
  }

  @Override
  public void differentiate(int unit, UnitDerivatives out) {
    if (out.memo.length == 0) {
      beginMemo(out);
      for (int slot = firstSlots[unit]; slot < endSlots[unit]; slot++) {
        out.pools.add(new Owners(out.count));
        writePool(slot, out, out.pools.get(slot - firstSlots[unit]));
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
    }
    out.lastRow = SPREAD;
    if (isDispersed) {
      out.addOwnTerm(ROOT, 0, 1);
    }
    for (int term = 0; term < model.termCount(unit); term++) {
      out.addOwnTerm(
          ROOT + firstRate, firstRate + model.parameterOf(unit, term), model.valueOf(unit, term));
    }
  }

  /** Adds so many trials with a slot's response. Returns how many of their links are right. */
  private double add(int unit, int slot, double weight, OwnerMixture mixture, UnitDerivatives out) {
    Owners own = mixture.spare();
    own.channels[Owners.MEAN] = 0;
    double[] eta = {etas[unit]};
    write(slot, new double[] {1}, new double[1], eta, new double[] {exps[unit]}, out, own);
    OwnerMixture.Term right = mixture.add(own, 1 - rates[unit], false);
    mixture.add(out.pools.get(slot - firstSlots[unit]), rates[unit], true);
    mixture.differentiate(
        weight,
        RateSlopes.of(model, unit, rates[unit]),
        model.termCount(unit) > 0 ? ROOT + firstRate : Owners.NONE);
    return weight * right.probability;
  }

  @Override
  double drawMean(int unit, double effect, RandomStream random) {
    double own = super.drawMean(unit, effect, random);
    double[] shares = links.donors[links.cells[unit]].shares();
    double[] donors = donorEtas[links.cells[unit]];
    if (trials[unit] > 1) {
      double pooled = 0;
      for (int k = 0; k < shares.length; k++) {
        pooled += shares[k] * density.mean(donors[k] + effect);
      }
      return Math.min(1, mix(unit, own, pooled));
    }
    double left = random.nextDouble() / rates[unit];
    for (int k = 0; k < shares.length && left < 1; k++) {
      left -= shares[k];
      if (left < 0) {
        return density.mean(donors[k] + effect);
      }
    }
    return own;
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

  /** Takes the covariance of any parameters that end with the rates'. */
  DMatrixRMaj rateCovariance(DMatrixRMaj covariance) {
    DMatrixRMaj part = new DMatrixRMaj(alpha.length, alpha.length);
    int first = covariance.numRows - alpha.length;
    Arrays.setAll(
        part.data, at -> covariance.get(first + at / alpha.length, first + at % alpha.length));
    return part;
  }
}
