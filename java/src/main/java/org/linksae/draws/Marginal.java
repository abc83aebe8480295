package org.linksae.draws;

import java.util.function.DoubleUnaryOperator;
import org.linksae.numeric.Skewed;

/** Maps a standard normal value to one row's true value, with its mean, MSE and range. */
final class Marginal {
  /** A mean lies at least its standard deviation over this from a limit. */
  private static final double MOST_SKEW = 3;

  /** A limit that is this many root MSEs away has no say in the shape. */
  private static final double REMOTE = 1000;

  private Marginal() {}

  /** A limit that the estimate has passed is none. Without an MSE, the values are NaN. */
  static DoubleUnaryOperator of(double estimate, double mse, double least, double most) {
    double root = Math.sqrt(mse);
    double slack = 1e-12 * (Math.abs(estimate) + root);
    boolean hasLeast = estimate - least >= -slack && estimate - least < REMOTE * root;
    boolean hasMost = most - estimate >= -slack && most - estimate < REMOTE * root;
    if (!(mse > 0 && Double.isFinite(mse))) {
      return z -> mse == 0 ? estimate : Double.NaN;
    }
    if (hasLeast && (!hasMost || estimate - least <= most - estimate)) {
      DoubleUnaryOperator distance =
          fromLimit(estimate - least, mse, hasMost ? most - least : Double.POSITIVE_INFINITY);
      return z -> least + distance.applyAsDouble(z);
    }
    if (hasMost) {
      DoubleUnaryOperator distance =
          fromLimit(most - estimate, mse, hasLeast ? most - least : Double.POSITIVE_INFINITY);
      return z -> most - distance.applyAsDouble(-z);
    }
    return z -> estimate + root * z;
  }

  /**
   * Values that stay on one side of an estimate at its limit cannot average to it. So their mean c
   * moves inward, until (c - d)^2 + (3 c)^2 is the MSE, where d is the estimate's distance.
   */
  private static DoubleUnaryOperator fromLimit(double distance, double mse, double width) {
    if (width <= 0) {
      return z -> 0;
    }
    double square = MOST_SKEW * MOST_SKEW;
    double mean =
        square * distance * distance >= mse
            ? distance
            : (distance + Math.sqrt((1 + square) * mse - square * distance * distance))
                / (1 + square);
    double variance = mse - (mean - distance) * (mean - distance);
    if (Double.isInfinite(width)) {
      return Skewed.positive(mean, variance);
    }
    DoubleUnaryOperator share =
        Skewed.share(Math.min(0.5, mean / width), variance / (width * width));
    return z -> width * share.applyAsDouble(z);
  }
}
