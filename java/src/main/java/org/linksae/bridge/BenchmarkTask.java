package org.linksae.bridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.linksae.area.benchmark.Benchmark;
import org.linksae.area.benchmark.Members;
import org.linksae.area.benchmark.Surprises;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Range;

/**
 * The entry for {@code sae_benchmark()}. The arrays of margins and side tables end in their number.
 */
final class BenchmarkTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    AreaEstimates read = JointErrors.read(request);
    // R knows the range of fits that have no joint error.
    double[] least = request.doubles("least");
    double[] most = request.doubles("most");
    Arrays.setAll(least, row -> Math.max(least[row], read.range().least(row)));
    Arrays.setAll(most, row -> Math.min(most[row], read.range().most(row)));
    AreaEstimates given = read.withRange(new Range(least, most));
    double[] weights = request.doubles("weights");
    List<Benchmark.Targets> margins = new ArrayList<>();
    for (int k = 1; request.has("targets" + k); k++) {
      margins.add(
          new Benchmark.Targets(
              request.doubles("targets" + k),
              request.indexes("groups" + k),
              weights,
              request.flag("sums")));
    }
    double level = request.number("level");
    Benchmark.Result result =
        Benchmark.adjust(given, margins, request.choice("method", Benchmark.Method.class), level);
    new Surprises(given, margins, result).notices(request.flag("shares")).forEach(reply::notice);
    reply.estimates(result.estimates());
    reply.numbers("before", result.before());
    for (int k = 1; request.has("rows" + k); k++) {
      String name = "table" + k;
      Members members =
          new Members(
              request.indexes("rows" + k),
              request.indexes("members" + k),
              request.doubles("weights" + k));
      double[][] columns = request.columns(name);
      AreaEstimates table = new AreaEstimates(columns[0], columns[1], columns[2], columns[3]);
      AreaEstimates moved = members.follow(table, given, result.estimates(), level);
      reply.columns(
          name, new double[][] {moved.estimate(), moved.mse(), moved.lower(), moved.upper()});
    }
  }
}
