package org.linksae.study;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.linksae.resampling.RandomStream;
import org.linksae.study.CandidatePairs.Pair;

class CandidatePairsTest {
  private static final int SIZE = 60_000;

  private static List<Pair> pairs(int cellSize, double rate, int most) {
    int[] cell = IntStream.range(0, SIZE).map(unit -> unit / cellSize).toArray();
    double[] rates = IntStream.range(0, SIZE / cellSize).mapToDouble(unused -> rate).toArray();
    return new Scrambler(cell, rates).pairs(most, new RandomStream(1, 0));
  }

  private static double wrongBest(List<Pair> pairs) {
    return (double)
            IntStream.range(0, pairs.size())
                .filter(at -> at == 0 || pairs.get(at - 1).record() != pairs.get(at).record())
                .filter(at -> pairs.get(at).candidate() != pairs.get(at).record())
                .count()
        / SIZE;
  }

  /** Each tenth of the probabilities holds as many true pairs as it promises. */
  private static void assertCalibrated(List<Pair> pairs) {
    double[] excess = new double[11];
    double[] variance = new double[11];
    for (Pair pair : pairs) {
      int tenth = (int) (10 * pair.probability());
      excess[tenth] += (pair.candidate() == pair.record() ? 1 : 0) - pair.probability();
      variance[tenth] += pair.probability() * (1 - pair.probability());
    }
    for (int tenth = 0; tenth < excess.length; tenth++) {
      assertEquals(0, excess[tenth], 4 * Math.sqrt(variance[tenth]));
    }
  }

  @Test
  void theBestPairIsWrongAtTheRateAndProbabilitiesHold() {
    for (int cellSize : new int[] {2, 3, 100}) {
      for (double rate : new double[] {0, 1e-18, 0.02, 0.25, 0.9}) {
        List<Pair> pairs = pairs(cellSize, rate, 4);
        assertEquals(rate, wrongBest(pairs), 4 * Math.sqrt(rate * (1 - rate) / SIZE));
        assertCalibrated(pairs);
      }
    }
  }

  @Test
  void aUnitWithoutRivalsIsCertain() {
    List<Pair> pairs = pairs(1, 0.5, 3);
    assertEquals(SIZE, pairs.size());
    assertEquals(new Pair(7, 7, 1), pairs.get(7));
  }
}
