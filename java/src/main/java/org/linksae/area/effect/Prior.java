package org.linksae.area.effect;

import org.linksae.Internal;

/** The distribution N(0, Q^-1) of a structure's values, at one correlation. One for each thread. */
@Internal
public interface Prior {
  void moveTo(double correlation);

  double logDeterminant();

  /** Returns the derivative of log |Q| in the correlation. */
  double logDeterminantSlope();

  double[] covarianceTimes(double[] b);

  /** Turns independent standard normal values into a draw, by a linear map. */
  double[] colour(double[] white);
}
