package org.linksae.bridge;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import org.linksae.data.PopulationRows;

/**
 * The one way in which a population's rows reach the engine. A population of one run comes with the
 * request, as the arrays "run.something". Of a larger one, R is asked for each run in turn, and
 * puts those arrays in before it answers. The question holds the one-based numbers of the pass and
 * of the run, and then each area's one-based group, or 0 to leave it out; with no groups any order
 * will do.
 *
 * <p>A worker gets only the run that its loop needs, and the number of that "pass".
 */
final class PulledRows implements PopulationRows {
  private final Request request;
  private final Optional<Run> given;
  private int passes;

  PulledRows(Request request) {
    this.request = request;
    given = request.has("run.area") ? Optional.of(run()) : Optional.empty();
  }

  @Override
  public void forEachRun(Consumer<Run> action) {
    pass(new int[0], action);
  }

  @Override
  public PopulationRows inWholeGroups(int[] groupOfArea) {
    return action -> pass(groupOfArea, action);
  }

  private void pass(int[] groupOfArea, Consumer<Run> action) {
    passes++;
    if (request.has("pass")) {
      given.filter(run -> passes == request.integer("pass")).ifPresent(action);
    } else if (given.isPresent()) {
      (groupOfArea.length == 0 ? given.get() : given.get().inWholeGroups(groupOfArea))
          .forEachRun(action);
    } else {
      double[] groups = Arrays.stream(groupOfArea).mapToDouble(group -> group + 1).toArray();
      for (int number = 1; ask(number, groups); number++) {
        action.accept(run());
      }
    }
  }

  private boolean ask(int number, double[] groups) {
    request
        .calls()
        .ask(
            RCalls.Topic.ROWS, new double[] {passes, number}, number == 1 ? groups : new double[0]);
    return request.has("run.area");
  }

  private Run run() {
    return new Run(
        request.covariates("run.x"),
        request.indexes("run.area"),
        UnitInputs.optional(request, "run.counts"),
        UnitInputs.optionalIndexes(request, "run.cell"),
        UnitInputs.optional(request, "run.weights"),
        UnitInputs.optional(request, "run.multipliers"),
        UnitInputs.optionalIndexes(request, "run.cluster"));
  }
}
