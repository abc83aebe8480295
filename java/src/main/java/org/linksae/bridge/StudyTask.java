package org.linksae.bridge;

import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.linksae.resampling.RandomStream;
import org.linksae.study.Entrant;
import org.linksae.study.PopulationModel;
import org.linksae.study.Register;
import org.linksae.study.Study;
import org.linksae.study.StudyDesign;

/** The entry for {@code sae_study()}. Entrant k is the part "entrant" + k of the request. */
final class StudyTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    int[] area = request.indexes("area");
    StudyDesign design =
        new StudyDesign(
            populations(request, area),
            area,
            ScrambleTask.scrambler(request),
            request.integers("sample_size"),
            new StudyDesign.Dependence(
                request.has("selection") ? request.number("selection") : 0,
                request.numbers("unlinked")));
    List<Entrant> entrants =
        IntStream.rangeClosed(1, request.integer("entrants"))
            .mapToObj(number -> StudyEntrants.read(request.part("entrant" + number)))
            .toList();
    List<Study.Result> results =
        new Study(design, entrants, request.integer("coefficients"), request.flag("nation"))
            .run(request.integer("replicates"), request.settings().seed(), request.execution());
    for (int number = 1; number <= results.size(); number++) {
      Study.Result result = results.get(number - 1);
      reply.columns("measures" + number, result.measures());
      reply.columns("parameters" + number, result.parameters());
      reply.integers("counts" + number, result.failures(), result.warnings());
      reply.text("cause" + number, result.cause());
    }
  }

  private static Function<RandomStream, Register> populations(Request request, int[] area) {
    if (request.has("y")) {
      Register register = new Register(request.covariates("x"), request.doubles("y"), area);
      return random -> register;
    }
    return new PopulationModel(
            area,
            request.number("intercept"),
            request.number("slope"),
            request.doubles("area_variance"),
            request.number("unit_variance"),
            request.number("outlier_share"),
            request.number("outlier_mean"),
            request.number("outlier_variance"))
        ::draw;
  }
}
