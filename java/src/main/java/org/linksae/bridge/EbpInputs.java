package org.linksae.bridge;

import java.util.List;
import java.util.stream.IntStream;
import org.linksae.unit.ebp.EbpOptions;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.ebp.Transformation;

/**
 * Unpacks the options of {@code sae_ebp()}, and the indicators that {@code sae_direct()} has too.
 */
final class EbpInputs {

  private EbpInputs() {}

  static EbpOptions options(Request request) {
    Transformation transformation =
        Transformation.of(
            request.choice("transform", Transformation.Family.class), request.number("shift"));
    return EbpOptions.of(indicators(request), transformation)
        .withThreshold(request.has("threshold") ? request.number("threshold") : Double.NaN)
        .withDraws(request.integer("draws"))
        .withTerms(UnitInputs.terms(request))
        .withUnitWeights(UnitInputs.optional(request, "unit_weights"))
        .withGroups(UnitInputs.groups(request))
        .withTotals(UnitInputs.totals(request))
        .withAreas(UnitInputs.optionalIndexes(request, "predicted"));
  }

  static List<Indicator> indicators(Request request) {
    String[] kinds = request.text("kinds").split(",", -1);
    double[] probabilities = request.numbers("probabilities");
    return IntStream.range(0, kinds.length)
        .mapToObj(
            k ->
                switch (Indicator.Kind.valueOf(kinds[k])) {
                  case QUANTILE -> Indicator.quantile(probabilities[k]);
                  case FUNCTION -> Indicator.of(new RIndicator(request.calls(), k));
                  default -> Indicator.of(Indicator.Kind.valueOf(kinds[k]));
                })
        .toList();
  }
}
