package org.linksae.bridge;

import org.linksae.area.benchmark.Benchmark;
import org.linksae.data.AreaEstimates;

/** The entry for {@code sae_benchmark()}. */
final class BenchmarkTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    AreaEstimates given =
        new AreaEstimates(
            request.doubles("estimate"),
            request.doubles("mse"),
            request.doubles("lower"),
            request.doubles("upper"));
    Benchmark.Targets targets =
        new Benchmark.Targets(
            request.doubles("targets"),
            request.indexes("group"),
            request.doubles("weights"),
            request.flag("sums"));
    Benchmark.Result result =
        Benchmark.adjust(
            given,
            targets,
            request.choice("method", Benchmark.Method.class),
            request.number("level"));
    reply.estimates(result.estimates());
    reply.numbers("before", result.before());
  }
}
