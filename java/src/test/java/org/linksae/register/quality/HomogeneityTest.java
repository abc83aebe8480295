package org.linksae.register.quality;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class HomogeneityTest {
  private static final int[] AREA = {0, 1, 1, 2, 2, 2, 2};

  private static void permute(int[] order, int fixed, List<int[]> all) {
    if (fixed == order.length) {
      all.add(order);
    }
    for (int k = fixed; k < order.length; k++) {
      int[] next = order.clone();
      next[fixed] = order[k];
      next[k] = order[fixed];
      permute(next, fixed + 1, all);
    }
  }

  private static void assertMomentsOfAllDeals(Function<int[], Homogeneity> test) {
    List<int[]> deals = new ArrayList<>();
    permute(AREA, 0, deals);
    double mean = 0;
    double squares = 0;
    for (int[] deal : deals) {
      double statistic = test.apply(deal).statistic();
      mean += statistic / deals.size();
      squares += statistic * statistic / deals.size();
    }
    assertEquals(mean, test.apply(AREA).nullMean(), 1e-9);
    assertEquals(squares - mean * mean, test.apply(AREA).nullVariance(), 1e-9);
  }

  @Test
  void countsHaveTheMomentsOfAllDeals() {
    int[] outcome = {0, 0, 0, 1, 1, 1, 2};
    assertMomentsOfAllDeals(
        areas -> {
          double[][] counts = new double[3][3];
          for (int link = 0; link < areas.length; link++) {
            counts[outcome[link]][areas[link]]++;
          }
          return Homogeneity.ofCounts(counts);
        });
  }

  @Test
  void scoresHaveTheMomentsOfAllDeals() {
    double[] scores = {0.01, 0.02, 0.05, 0.1, 0.2, 0.9, 1};
    double[] sizes = {1, 2, 4};
    assertMomentsOfAllDeals(
        areas -> {
          double[] means = new double[3];
          for (int link = 0; link < areas.length; link++) {
            means[areas[link]] += scores[link] / sizes[areas[link]];
          }
          return Homogeneity.ofScores(scores, sizes, means);
        });
  }

  @Test
  void oneLinkAnAreaShowsNothing() {
    assertEquals(
        1, Homogeneity.ofCounts(new double[][] {{1, 0, 0, 1, 0}, {0, 1, 1, 0, 1}}).pValue());
  }
}
