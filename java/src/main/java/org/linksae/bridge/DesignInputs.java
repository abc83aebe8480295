package org.linksae.bridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.linksae.area.direct.CalibratedError;
import org.linksae.area.direct.Calibration;
import org.linksae.area.direct.DesignError;
import org.linksae.area.direct.DirectErrors;
import org.linksae.area.direct.DirectSample;
import org.linksae.area.direct.Stage;
import org.linksae.data.JointError;
import org.linksae.numeric.NewVectors;

/**
 * How the sample of {@code sae_direct()} was drawn. A data frame sends its strata. A survey design
 * sends its own variances, and for the joint error its replicates, its covariance matrix, or its
 * stages and calibrations.
 */
final class DesignInputs {
  private DesignInputs() {}

  static DirectErrors.Design read(Request request, DirectSample sample, double[] estimates) {
    return request.has("stratum")
        ? DirectErrors.Design.ofStrata(sample, request.indexes("stratum"))
        : new DirectErrors.Design(
            request.doubles("variances"),
            jointError(request, sample, estimates),
            request.doubles("degrees"),
            flags(request.integers("one_cluster")),
            flags(request.integers("enumerated")));
  }

  private static JointError jointError(Request request, DirectSample sample, double[] estimates) {
    if (request.has("scales")) {
      return DesignError.ofReplicates(
          request.columns("replicates"),
          request.doubles("scales"),
          request.has("centre") ? Optional.of(request.doubles("centre")) : Optional.empty());
    }
    if (request.has("covariance")) {
      return DesignError.ofCovariance(
          DMatrixRMaj.wrap(estimates.length, estimates.length, request.doubles("covariance")));
    }
    if (!request.has("places")) {
      return JointError.of(new double[estimates.length]);
    }
    int[] places = request.indexes("places");
    List<Stage> stages = new ArrayList<>();
    for (int k = 1; request.has("stage" + k + ".stratum"); k++) {
      String name = "stage" + k + ".";
      stages.add(
          new Stage(
              request.indexes(name + "stratum"),
              request.indexes(name + "cluster"),
              request.doubles(name + "drawn"),
              request.doubles(name + "population")));
    }
    List<Calibration> steps = new ArrayList<>();
    for (int k = 1; request.has("calibration" + k + ".weights"); k++) {
      steps.add(calibration(request, "calibration" + k + ".", stages.get(0).cluster().length));
    }
    return steps.isEmpty() && stages.stream().allMatch(Stage::hasEqualChances)
        ? DesignError.ofStages(sample, stages.stream().map(stage -> stage.pick(places)).toList())
        : new CalibratedError(sample, places, stages, Calibration.inTurn(steps))
            .compute(request.execution());
  }

  /** The groups and weights of raking's margins stand end to end. */
  private static Calibration calibration(Request request, String name, int units) {
    double[] weights = request.doubles(name + "weights");
    if (!request.has(name + "groups")) {
      return Calibration.regression(request.columns(name + "basis"), weights);
    }
    int[] groups = request.indexes(name + "groups");
    double[] old =
        request.has(name + "old") ? request.doubles(name + "old") : NewVectors.filled(units, 1);
    List<Calibration> margins = new ArrayList<>();
    for (int from = 0; from < groups.length; from += units) {
      margins.add(
          Calibration.postStrata(
              Arrays.copyOfRange(groups, from, from + units),
              Arrays.copyOfRange(weights, from, from + units),
              old));
    }
    return Calibration.raking(margins);
  }

  private static boolean[] flags(int[] values) {
    boolean[] flags = new boolean[values.length];
    for (int at = 0; at < flags.length; at++) {
      flags[at] = values[at] != 0;
    }
    return flags;
  }
}
