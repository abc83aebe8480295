package org.linksae.register.rates;

import java.util.Arrays;
import org.linksae.LinksaeException;

/**
 * The life table of Chiang (1984). Those who die in an age group live half of it, or a tenth of the
 * first year of life. With width n, that fraction a and rate m, the chance of dying is n m / (1 +
 * (1 - a) n m). Where that would pass 1, and in the open last group, all die after 1 / m years.
 */
final class LifeTable {
  private final double[] widths;
  private final double[] fractions;

  /** Takes the age at which each group starts. */
  LifeTable(double[] ages) {
    widths = new double[ages.length];
    Arrays.setAll(
        widths, k -> k + 1 < ages.length ? ages[k + 1] - ages[k] : Double.POSITIVE_INFINITY);
    LinksaeException.require(
        ages[0] >= 0 && Arrays.stream(widths).allMatch(width -> width > 0),
        "The ages must rise, and must not be negative.");
    fractions = new double[ages.length];
    Arrays.setAll(fractions, k -> ages[k] == 0 && widths[k] == 1 ? 0.1 : 0.5);
  }

  /**
   * Returns the life expectancy at the start of a group, and overwrites {@code gradient} from there
   * on with its derivatives. The rates of the first group are at index {@code first}.
   */
  double expectancy(double[] rates, int first, int group, double[] gradient) {
    double remaining = 0;
    for (int k = widths.length - 1; k >= group; k--) {
      double rate = rates[first + k];
      double dying = dying(k, rate);
      if (dying < 1) {
        double lost = (1 - fractions[k]) * widths[k];
        gradient[first + k] = -(lost + remaining) * widths[k] / Math.pow(1 + lost * rate, 2);
        remaining = widths[k] - dying * lost + (1 - dying) * remaining;
      } else {
        gradient[first + k] = -1 / (rate * rate);
        remaining = 1 / rate;
      }
    }
    double surviving = 1;
    for (int k = group; k < widths.length; k++) {
      gradient[first + k] *= surviving;
      surviving *= 1 - dying(k, rates[first + k]);
    }
    return remaining;
  }

  private double dying(int group, double rate) {
    if (group == widths.length - 1) {
      return 1;
    }
    double hazard = widths[group] * rate;
    return Math.min(1, hazard / (1 + (1 - fractions[group]) * hazard));
  }
}
