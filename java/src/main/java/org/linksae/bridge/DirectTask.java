package org.linksae.bridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.ejml.data.DMatrixRMaj;
import org.linksae.area.direct.DesignError;
import org.linksae.area.direct.DirectErrors;
import org.linksae.area.direct.DirectSample;
import org.linksae.area.direct.Stage;
import org.linksae.data.JointError;
import org.linksae.unit.ebp.Indicator;

/**
 * The entry for {@code sae_direct()}. A data frame sends its strata. A survey design sends its own
 * variances, and for the joint error its replicates, its covariance matrix or its stages.
 */
final class DirectTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    boolean totals = request.flag("totals");
    DirectSample sample =
        new DirectSample(
            request.indexes("area"),
            request.doubles("weights"),
            request.columns("values"),
            Arrays.stream(request.text("kinds").split(",", -1))
                .map(kind -> kind(kind, totals))
                .toList(),
            totals);
    double[] estimates =
        request.has("estimates") ? request.doubles("estimates") : sample.estimates();
    DirectErrors.Design design =
        request.has("stratum")
            ? DirectErrors.Design.ofStrata(sample, request.indexes("stratum"))
            : new DirectErrors.Design(
                request.doubles("variances"),
                jointError(request, sample, estimates),
                request.doubles("degrees"),
                flags(request.integers("one_cluster")),
                flags(request.integers("enumerated")));
    DirectErrors.Result result =
        DirectErrors.of(sample, estimates, design, request.number("level"));
    reply.estimates(result.estimates());
    reply.numbers("sizes", sample.sizes());
    reply.indexes(
        "verdicts",
        result.verdicts().stream()
            .mapToInt(List.of(DirectErrors.Verdict.values())::indexOf)
            .toArray());
    reply.text(
        "verdict_names",
        Arrays.stream(DirectErrors.Verdict.values())
            .map(Enum::name)
            .collect(Collectors.joining(",")));
    reply.flag("approximate", result.approximate());
  }

  private static DirectSample.Kind kind(String indicator, boolean totals) {
    return switch (Indicator.Kind.valueOf(indicator)) {
      case MEAN, QUANTILE, FUNCTION -> DirectSample.Kind.ANY;
      case HEAD_COUNT -> totals ? DirectSample.Kind.NOT_NEGATIVE : DirectSample.Kind.PROPORTION;
      case POVERTY_GAP, POVERTY_SEVERITY ->
          totals ? DirectSample.Kind.NOT_NEGATIVE : DirectSample.Kind.SHARE;
      case GINI -> DirectSample.Kind.GINI;
      case QUINTILE_SHARE -> DirectSample.Kind.NOT_NEGATIVE;
    };
  }

  private static JointError jointError(Request request, DirectSample sample, double[] estimates) {
    if (request.has("replicates.dim")) {
      return DesignError.ofReplicates(
          request.columns("replicates"),
          request.doubles("scales"),
          request.has("centre") ? Optional.of(request.doubles("centre")) : Optional.empty());
    }
    if (request.has("covariance")) {
      return DesignError.ofCovariance(
          DMatrixRMaj.wrap(estimates.length, estimates.length, request.doubles("covariance")));
    }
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
    return DesignError.ofStages(sample, stages);
  }

  private static boolean[] flags(int[] values) {
    boolean[] flags = new boolean[values.length];
    for (int at = 0; at < flags.length; at++) {
      flags[at] = values[at] != 0;
    }
    return flags;
  }
}
