package org.linksae.draws;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.linksae.LinksaeException;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.data.Range;
import org.linksae.data.SparseError;
import org.linksae.numeric.Normal;
import org.linksae.resampling.Execution;

class DrawsTest {
  private static final int COUNT = 200_000;
  private static final Execution SERIAL = Execution.on(1);

  private static AreaEstimates estimates(JointError joint, double... values) {
    return AreaEstimates.withNormalIntervals(values, joint.variances(), 0.95).withJointError(joint);
  }

  private static List<double[]> draw(AreaEstimates estimates, int count, Execution execution) {
    List<double[]> draws = new ArrayList<>();
    Draws.of(estimates, 1).forEachBatch(count, execution, batch -> draws.addAll(List.of(batch)));
    return draws;
  }

  private static void assertCovariance(double[][] expected, JointError joint) {
    List<double[]> draws = draw(estimates(joint, new double[joint.size()]), COUNT, SERIAL);
    for (int row = 0; row < expected.length; row++) {
      for (int other = 0; other <= row; other++) {
        double sum = 0;
        for (double[] values : draws) {
          sum += values[row] * values[other];
        }
        double scale = Math.sqrt(expected[row][row] * expected[other][other]);
        assertEquals(expected[row][other], sum / COUNT, 0.012 * scale);
      }
    }
  }

  private static AreaEstimates derive(AreaEstimates estimates, UnaryOperator<double[]> function) {
    return Derived.of(
        Draws.of(estimates, 1),
        batch -> Arrays.stream(batch).map(function).toArray(double[][]::new),
        COUNT,
        0.95,
        0.95,
        SERIAL);
  }

  /** Row i has the error e_i + g_i t, with Var(t) = 2 and Cov(e_i, t) = c_i. */
  @Test
  void ownErrorsThatWentIntoTheParametersKeepTheirCovariance() {
    double[] own = {1, 2, 3};
    double[] gradients = {1, -0.5, 2};
    double[] crossed = {0.6, -0.9, 0.8};
    double[][] expected = new double[3][3];
    for (int i = 0; i < 3; i++) {
      for (int j = 0; j < 3; j++) {
        expected[i][j] =
            (i == j ? own[i] : 0)
                + gradients[i] * (2 * gradients[j] + crossed[j])
                + crossed[i] * gradients[j];
      }
    }
    assertCovariance(
        expected,
        JointError.linear(
            own,
            row -> new double[] {gradients[row]},
            row -> new double[] {crossed[row]},
            new DMatrixRMaj(new double[][] {{2}})));
  }

  @Test
  void aSingularCovarianceOfParametersIsKept() {
    double[][] covariance = {{4, 2, 6}, {2, 2, 4}, {6, 4, 10}};
    double[][] identity = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    JointError joint =
        JointError.linear(new double[3], row -> identity[row], new DMatrixRMaj(covariance));
    assertEquals(2, joint.shared().length);
    assertCovariance(covariance, joint);
  }

  /** The precision [2 -1; -1 2] has the inverse [2 1; 1 2] / 3. */
  @Test
  void nodesHaveTheInverseOfTheirPrecision() {
    SparseError nodes =
        SparseError.of(new int[][] {{0}, {1}, {0, 1}}, new double[][] {{3}, {3}, {3, -3}})
            .withPrecision(
                2,
                new SparseError.Precision(
                    new int[] {0, 1, 1}, new int[] {0, 0, 1}, new double[] {2, -1, 2}, List.of()),
                new double[] {6, 6, 6});
    assertCovariance(
        new double[][] {{7, 3, 3}, {3, 6, -3}, {3, -3, 6}},
        new JointError(new double[] {1, 0, 0}, new double[0][], List.of(nodes)));
  }

  @ParameterizedTest
  @CsvSource({"0.05, 0.0025, 1", "0.97, 0.0004, 1", "0.5, 0.04, 1", "2, 1, Infinity"})
  void aBoundedRowKeepsItsMeanAndMse(double estimate, double mse, double most) {
    AreaEstimates row =
        estimates(JointError.of(new double[] {mse}), estimate).withRange(Range.of(0, most));
    double[] values = draw(row, COUNT, SERIAL).stream().mapToDouble(one -> one[0]).toArray();
    assertTrue(Arrays.stream(values).allMatch(value -> value >= 0 && value <= most));
    assertEquals(estimate, Arrays.stream(values).average().orElseThrow(), 0.01 * Math.sqrt(mse));
    assertEquals(
        mse,
        Arrays.stream(values).map(value -> Math.pow(value - estimate, 2)).average().orElseThrow(),
        0.03 * mse);
  }

  @Test
  void threadsChangeNoDraw() {
    AreaEstimates pair = estimates(JointError.of(new double[] {1, 2}, new double[] {1, 1}), 3, 4);
    assertArrayEquals(
        draw(pair, 100, SERIAL).toArray(), draw(pair, 100, Execution.on(3)).toArray());
  }

  /** The shared factor cancels in the difference, whose variance is 1 + 3. */
  @Test
  void aDifferenceIsExactAndALogicalOneAProbability() {
    AreaEstimates pair = estimates(JointError.of(new double[] {1, 3}, new double[] {5, 5}), 7, 6);
    AreaEstimates derived =
        derive(pair, value -> new double[] {value[0] - value[1], value[0] > value[1] ? 1 : 0});
    assertEquals(1, derived.estimate()[0], 0);
    assertEquals(4, derived.mse()[0], 0.05);
    assertEquals(1 + 2 * Normal.quantile(0.975), derived.upper()[0], 0.05);
    assertEquals(0.6915, derived.estimate()[1], 0.004);
  }

  @Test
  void aWiderIntervalOfARowWidensWhatIsDerived() {
    AreaEstimates row =
        AreaEstimates.withMargins(new double[1], new double[] {1}, at -> 3)
            .withJointError(JointError.of(new double[] {1}));
    AreaEstimates derived = derive(row, value -> new double[] {2 * value[0]});
    assertEquals(4, derived.mse()[0], 0.05);
    assertEquals(6, derived.upper()[0], 0.08);
  }

  @Test
  void aChangingLengthAndAMissingErrorAreRefused() {
    AreaEstimates row = estimates(JointError.of(new double[] {1}), 0);
    assertThrows(
        LinksaeException.class, () -> derive(row, value -> new double[value[0] > 1 ? 2 : 1]));
    assertEquals(Optional.empty(), AreaEstimates.blank(1).jointError());
    assertThrows(LinksaeException.class, () -> Draws.of(AreaEstimates.blank(1), 1));
  }
}
