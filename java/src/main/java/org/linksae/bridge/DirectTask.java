package org.linksae.bridge;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.linksae.area.direct.DirectErrors;
import org.linksae.area.direct.DirectSample;
import org.linksae.unit.ebp.Indicator;

/** The entry for {@code sae_direct()}. */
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
    DirectErrors.Design design = DesignInputs.read(request, sample, estimates);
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
}
