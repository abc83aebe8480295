package org.linksae.study;

import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import org.linksae.numeric.Vectors;

/** How likely a respondent is to find no link. */
public interface MissedLinks {
  /** Returns the chance of each unit of this population. */
  IntToDoubleFunction chances(Register register);

  static MissedLinks given(double[] chances) {
    return register -> unit -> chances[unit];
  }

  /** The log odds are level + slope s, where s is a variable standardised over the population. */
  static MissedLinks logistic(double level, double slope, Function<Register, double[]> variable) {
    return register -> {
      double[] values = variable.apply(register);
      double mean = Vectors.mean(values);
      double scale = Math.sqrt(Vectors.variance(values));
      return unit -> 1 / (1 + Math.exp(-level - slope * ((values[unit] - mean) / scale)));
    };
  }
}
