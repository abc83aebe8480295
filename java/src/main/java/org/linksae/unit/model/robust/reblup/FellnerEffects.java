package org.linksae.unit.model.robust.reblup;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.linksae.data.Sample;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Huber;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.Variances;
import org.linksae.unit.model.robust.Expansion;
import org.linksae.unit.model.robust.Influence;

/**
 * The robust area effects of Fellner (1986): sum psi(d_j (r_j - u) / s_j) / s_j = psi(u / s_u) /
 * s_u, with s_j^2 = s2e + v_j. The damped form, (30) of Salvati et al. (2021), has d = lambda, and
 * the standard one d = 1.
 */
final class FellnerEffects {
  private static final int MOST_STEPS = 200;

  private final Sample sample;
  private final @Nullable ExchangeableDesign design;
  private final double k;
  private final double areaVariance;
  private final double[] residuals;

  /** 1 / s_j. */
  private final double[] inverseScales;

  final double[] effects;

  FellnerEffects(UnitDesign units, double[] coefficients, Variances variances, double k) {
    this.k = k;
    design = units.linkage();
    sample = units.sample();
    areaVariance = variances.area();
    residuals = units.residuals(coefficients);
    double[] scales =
        units.unitVariances(variances.unit(), 1, units.linkageVariances(coefficients));
    Arrays.setAll(scales, unit -> 1 / Math.sqrt(scales[unit]));
    inverseScales = scales;
    effects = new double[sample.areaCount()];
    for (int area = 0; area < sample.areaCount() && areaVariance > 0; area++) {
      effects[area] = root(sample.start(area), sample.end(area));
    }
  }

  private double damping(int unit) {
    return design != null && design.damped() ? design.correct(unit) : 1;
  }

  /** The equation falls piecewise linearly, so Newton's method in a bracket ends exactly. */
  private double root(int from, int to) {
    double low = 0;
    double high = 0;
    for (int unit = from; unit < to; unit++) {
      low = Math.min(low, residuals[unit]);
      high = Math.max(high, residuals[unit]);
    }
    double areaScale = Math.sqrt(areaVariance);
    double effect = 0;
    for (int step = 0; step < MOST_STEPS; step++) {
      double value = -Huber.clip(effect / areaScale, k) / areaScale;
      double slope = Huber.slope(effect / areaScale, k) / areaVariance;
      for (int unit = from; unit < to; unit++) {
        double rate = damping(unit) * inverseScales[unit];
        double standardised = rate * (residuals[unit] - effect);
        value += Huber.clip(standardised, k) * inverseScales[unit];
        slope += Huber.slope(standardised, k) * rate * inverseScales[unit];
      }
      if (value == 0 || Math.abs(value) <= 1e-13 * slope * (areaScale + Math.abs(effect))) {
        break;
      }
      if (value > 0) {
        low = effect;
      } else {
        high = effect;
      }
      double newton = effect + value / slope;
      effect = newton > low && newton < high ? newton : (low + high) / 2;
    }
    return effect;
  }

  Expansion expansion() {
    return Expansion.ofMixedModel(
        sample, influence(false), influence(true), areaVariance / Huber.normalSlope(k));
  }

  private Influence influence(boolean damped) {
    double[] scores = new double[sample.size()];
    double[] weights = new double[sample.size()];
    double[] precisions = new double[sample.size()];
    double totalSlope = 0;
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        double rate = (damped ? damping(unit) : 1) * inverseScales[unit];
        double standardised = rate * (residuals[unit] - effects[area]);
        scores[unit] = Huber.clip(standardised, k) * inverseScales[unit];
        weights[unit] = rate * inverseScales[unit];
        precisions[unit] = inverseScales[unit] * inverseScales[unit];
        totalSlope += weights[unit] * Huber.slope(standardised, k);
      }
    }
    Influence influence = Influence.ofScores(scores, weights, totalSlope);
    return damped ? new Influence(influence.share(), scores, precisions) : influence;
  }
}
