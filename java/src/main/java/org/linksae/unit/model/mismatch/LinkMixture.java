package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.data.Sample;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.quadrature.OwnerMixture;
import org.linksae.unit.model.quadrature.Owners;
import org.linksae.unit.model.quadrature.RateSlopes;
import org.linksae.unit.model.quadrature.UnitDerivatives;
import org.linksae.unit.model.quadrature.UnitLikelihood;

/**
 * A normal response whose link is right or, with probability h, wrong. Its density is a sum of
 * {@link Bell}s, the first of which is that of the linked unit. The own parameters are log s_e,
 * then those of the rates, then any others. The last channel is that of the rate.
 */
abstract class LinkMixture implements UnitLikelihood {
  /** A product of densities moves into the logarithms before its own leaves this range. */
  private static final double LONGEST_LOG = 300;

  final UnitDesign design;
  final Sample sample;
  final MismatchModel model;

  /** The degrees of freedom that the penalty gives back to the variances. */
  final double lostDegrees;

  /** By unit: the effective weight, h, and the residual y - x'b over s_e. */
  final double[] weights;

  final double[] rates;
  final double[] residuals;
  double[] coefficients = new double[0];
  double scale;
  private double[] alpha = new double[0];

  LinkMixture(UnitDesign design, MismatchModel model, double lostDegrees) {
    this.design = design;
    this.model = model;
    this.lostDegrees = lostDegrees;
    sample = design.sample();
    weights = design.effectiveWeights();
    rates = new double[sample.size()];
    residuals = new double[sample.size()];
  }

  abstract int bellCount();

  /** Returns a term of a prepared unit. */
  abstract Bell bell(int unit, int term);

  /** Names the parameters in the channels other than the rate's. */
  abstract void addTerms(int unit, UnitDerivatives out);

  /**
   * Writes about the probability of each of a unit's terms, were its area's effect over s_e normal
   * with this mean and variance. Returns that of a right link.
   */
  double approximate(int unit, double effect, double variance, double[] probabilities) {
    double top = Double.NEGATIVE_INFINITY;
    for (int term = 0; term < probabilities.length; term++) {
      Bell bell = bell(unit, term);
      probabilities[term] = bell.log(effect) - bell.precision() * variance / 2;
      top = Math.max(top, probabilities[term]);
    }
    double total = 0;
    double right = 0;
    for (int term = 0; term < probabilities.length; term++) {
      probabilities[term] = probabilities[term] == top ? 1 : Math.exp(probabilities[term] - top);
      total += probabilities[term];
      right += bell(unit, term).isWrong() ? 0 : probabilities[term];
    }
    Vectors.scale(1 / total, probabilities);
    return right / total;
  }

  @Override
  public double logDensity(int from, int to, double[] shifts, double side) {
    double[] logs = new double[bellCount()];
    double log = 0;
    for (int unit = from; unit < to; unit++) {
      double effect = shifts[unit - from] / scale;
      double top = Double.NEGATIVE_INFINITY;
      for (int term = 0; term < logs.length; term++) {
        Bell bell = bell(unit, term);
        logs[term] = (bell.residual() - effect) * side > 0 ? bell.peak() : bell.log(effect);
        top = Math.max(top, logs[term]);
      }
      double sum = 0;
      for (double term : logs) {
        sum += term == top ? 1 : Math.exp(term - top);
      }
      log += weights[unit] * (top + Math.log(sum));
    }
    return log;
  }

  @Override
  public boolean logDensities(int from, int to, double first, double step, double[] logs) {
    double[] sums = new double[logs.length];
    double[] products = NewVectors.filled(logs.length, 1);
    Arrays.fill(logs, 0);
    double reach = 0;
    for (int unit = from; unit < to; unit++) {
      Arrays.fill(sums, 0);
      double least = Double.NEGATIVE_INFINITY;
      double most = 0;
      for (int term = 0; term < bellCount(); term++) {
        Bell bell = bell(unit, term);
        if (bell.isPossible()) {
          least = Math.max(least, bell.addAlong(first / scale, step / scale, sums));
          most = Math.max(most, bell.peak());
        }
      }
      if (least < -LONGEST_LOG || most > LONGEST_LOG / 2) {
        for (int node = 0; node < logs.length; node++) {
          logs[node] += logDensity(unit, unit + 1, new double[] {first + node * step}, 0);
        }
      } else if (weights[unit] != 1) {
        for (int node = 0; node < logs.length; node++) {
          logs[node] += weights[unit] * Math.log(sums[node]);
        }
      } else {
        for (int node = 0; node < logs.length; node++) {
          products[node] *= sums[node];
        }
        reach += Math.max(-least, most + bellCount());
        if (reach > LONGEST_LOG) {
          addLogs(products, logs);
          reach = 0;
        }
      }
    }
    addLogs(products, logs);
    return true;
  }

  static void addLogs(double[] products, double[] logs) {
    for (int node = 0; node < products.length; node++) {
      logs[node] += Math.log(products[node]);
      products[node] = 1;
    }
  }

  /** The highest term at the middle node is the measure of the others. */
  @Override
  public void differentiate(int unit, UnitDerivatives out) {
    double middle = out.shifts[out.count / 2] / scale;
    Bell[] bells = new Bell[bellCount()];
    int highest = 0;
    for (int term = 0; term < bells.length; term++) {
      bells[term] = bell(unit, term);
      highest = bells[term].log(middle) > bells[highest].log(middle) ? term : highest;
    }
    OwnerMixture mixture = out.beginMixture();
    OwnerMixture.Term[] terms = new OwnerMixture.Term[bells.length];
    for (int term = 0; term < bells.length; term++) {
      if (bells[term].isPossible()) {
        Owners owners = mixture.spare();
        bells[term].write(bells[highest], scale, out, owners);
        terms[term] = mixture.add(owners, 1, bells[term].isWrong());
      }
    }
    int rate = channelCount() - 1;
    mixture.differentiate(weights[unit], slopes(unit), rate);
    out.trust = bells[0].isPossible() ? 1 : 0;
    out.pull = 0;
    out.error = 0;
    for (int term = 0; term < bells.length; term++) {
      Bell bell = bells[term];
      if (bell.isPossible() && term > 0) {
        out.trust = Math.max(0, out.trust - terms[term].probability);
      }
      if (bell.isPossible() && bell.precision() > 0) {
        out.pull += terms[term].pull;
        out.error += terms[term].pull * scale * scale * bell.errorShare() / bell.precision();
      }
    }
    addTerms(unit, out);
    for (int term = 0; term < model.termCount(unit); term++) {
      out.addOwnTerm(rate, 1 + model.parameterOf(unit, term), model.valueOf(unit, term));
    }
  }

  /** Returns a variance that s2e does not fall below. */
  double leastVariance() {
    return 0;
  }

  boolean isLinked(int unit) {
    return true;
  }

  @Override
  public Start start(Execution execution) {
    return new MixtureStart(this, execution).find(MixtureStart.Search.NONE);
  }

  @Override
  public int ownCount() {
    return 1 + model.parameterCount();
  }

  @Override
  public void moveInside(double[] own) {
    changeRates(own, model::moveInside);
  }

  @Override
  public void normalise(double[] own) {
    changeRates(own, model::normalise);
  }

  void changeRates(double[] own, Consumer<double[]> change) {
    double[] changed = Arrays.copyOfRange(own, 1, 1 + model.parameterCount());
    change.accept(changed);
    System.arraycopy(changed, 0, own, 1, changed.length);
  }

  @Override
  public double unitScale(double[] own) {
    return Math.exp(own[0]);
  }

  @Override
  public void moveTo(double[] coefficients, double[] own) {
    this.coefficients = coefficients;
    scale = unitScale(own);
    alpha = Arrays.copyOfRange(own, 1, 1 + model.parameterCount());
  }

  void prepareRatesAndResiduals(int from, int to) {
    model.rates(alpha, rates, from, to);
    sample.covariates().predict(coefficients, residuals, from, to);
    double[] response = sample.response();
    for (int unit = from; unit < to; unit++) {
      residuals[unit] = (response[unit] - residuals[unit]) / scale;
    }
  }

  @Override
  public double residual(int unit) {
    return scale * residuals[unit];
  }

  /**
   * What REML adds to the log-likelihood, for p covariates that are spread evenly over the sample:
   * p log s_e - (p / 2) log R. With A an area's effective size, T = s2u / s2e and q = 1 / (1 + A
   * T), R is the sum of A - 1 + q. Without it, many covariates let a mixture fit some links exactly
   * and call the rest wrong.
   */
  @Override
  public double penalty(double areaScale, int areaIndex, double[] gradient, DMatrixRMaj hessian) {
    if (lostDegrees == 0) {
      return 0;
    }
    double ratio = Math.pow(areaScale / scale, 2);
    double sum = 0;
    double slope = 0;
    double bend = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      double size = sample.sum(area, weights);
      double q = 1 / (1 + size * ratio);
      sum += size - 1 + q;
      slope -= size * q * q;
      bend += 2 * size * size * q * q * q;
    }
    double first = -lostDegrees / 2 * slope / sum;
    double second = -lostDegrees / 2 * (bend / sum - Math.pow(slope / sum, 2));
    double byArea = 2 * areaScale / (scale * scale);
    int scaleIndex = gradient.length - ownCount();
    gradient[areaIndex] += first * byArea;
    gradient[scaleIndex] += lostDegrees - 2 * ratio * first;
    hessian.add(areaIndex, areaIndex, second * byArea * byArea + 2 * first / (scale * scale));
    hessian.add(scaleIndex, areaIndex, -2 * byArea * (second * ratio + first));
    hessian.add(scaleIndex, scaleIndex, 4 * ratio * (second * ratio + first));
    return lostDegrees * (Math.log(scale) - Math.log(sum) / 2);
  }

  RateSlopes slopes(int unit) {
    return RateSlopes.of(model, unit, rates[unit]);
  }

  @Override
  public Optional<MismatchEstimates> mismatch(DMatrixRMaj covariance, double[] trust) {
    int end = 1 + alpha.length;
    DMatrixRMaj ofAlpha =
        end == 1 ? new DMatrixRMaj(0, 0) : CommonOps_DDRM.extract(covariance, 1, end, 1, end);
    double[] prior =
        IntStream.range(0, rates.length)
            .mapToDouble(unit -> isLinked(unit) ? rates[unit] : Double.NaN)
            .toArray();
    return Optional.of(
        new MismatchEstimates(
            model.report(alpha, ofAlpha), sample.toRows(prior), sample.toRows(trust)));
  }
}
