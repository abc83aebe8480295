package org.linksae.unit.model.outcome;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.linksae.data.Covariates;
import org.linksae.numeric.NewVectors;

class RowDigestTest {
  private static final double[] COEFFICIENTS = {0.8, -0.5};

  /** Returns the total of a column, or of ones, times exp(eta). */
  private static double total(Covariates rows, double[] counts, int column) {
    double total = 0;
    for (int row = 0; row < counts.length; row++) {
      double x = column < 0 ? 1 : rows.columns()[column][row];
      total += counts[row] * x * Math.exp(rows.predict(row, COEFFICIENTS));
    }
    return total;
  }

  @Test
  void aFewRowsKeepTheTotalsOfMany() {
    Random random = new Random(1);
    int size = 20_000;
    Covariates rows =
        Covariates.of(
                random.doubles(size).map(u -> -Math.log(u)).toArray(),
                random.doubles(size).map(Math::rint).toArray())
            .withOffset(random.doubles(size).toArray());
    RowDigest digest = RowDigest.fine(1, COEFFICIENTS);
    digest.add(rows, new int[size], new double[0]);
    RowDigest.Rows few = digest.take(0);
    assertTrue(few.counts().length < 200);
    double ruleError = Math.pow(0.25, 4) / 4320;
    for (int column = -1; column < 2; column++) {
      assertEquals(
          1,
          total(few.covariates(), few.counts(), column)
              / total(rows, NewVectors.filled(size, 1), column),
          column < 0 ? ruleError : 1e-4);
    }
  }
}
