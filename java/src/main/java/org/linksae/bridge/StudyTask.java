package org.linksae.bridge;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.linksae.resampling.RandomStream;
import org.linksae.study.Entrant;
import org.linksae.study.LinkingKeys;
import org.linksae.study.MissedLinks;
import org.linksae.study.PopulationModel;
import org.linksae.study.Register;
import org.linksae.study.Scrambler;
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
            new StudyDesign.Linker(
                scramblers(request), request.has("samples_respondents"), missed(request)),
            request.integers("sample_size"),
            request.has("selection") ? request.number("selection") : 0);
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

  private static Function<Register, Scrambler> scramblers(Request request) {
    Scrambler scrambler = ScrambleTask.scrambler(request);
    if (!request.has("alike_in_x")) {
      return register -> scrambler;
    }
    return register ->
        scrambler.withKeys(
            new LinkingKeys(new int[0][], new double[][] {PopulationModel.covariate(register)}));
  }

  private static Optional<MissedLinks> missed(Request request) {
    if (request.has("unlinked_chance")) {
      return Optional.of(MissedLinks.given(request.doubles("unlinked_chance")));
    }
    double[] line = request.numbers("unlinked");
    return line.length == 0
        ? Optional.empty()
        : Optional.of(MissedLinks.logistic(line[0], line[1], missedBy(request)));
  }

  private static Function<Register, double[]> missedBy(Request request) {
    if (request.has("unlinked_by")) {
      double[] values = request.doubles("unlinked_by");
      return register -> values;
    }
    return request.has("unlinked_by_x") ? PopulationModel::covariate : Register::response;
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
