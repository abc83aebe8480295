package org.linksae.bridge;

import java.util.List;
import java.util.stream.IntStream;
import org.linksae.data.AreaEstimates;
import org.linksae.linkage.AutoLinkage;
import org.linksae.unit.ebp.BlendedEbp;
import org.linksae.unit.ebp.Ebp;
import org.linksae.unit.ebp.EbpOptions;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.ebp.Transformation;
import org.linksae.unit.target.Totals;

/** Unpacks what {@code sae_ebp()} sends with each of its calls. */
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
        .withUnitWeights(UnitInputs.optional(request, "unit_weights"));
  }

  static boolean isBlended(Request request) {
    return request.text("linkage").equals("auto");
  }

  static BlendedEbp blended(Request request) {
    return new BlendedEbp(
        UnitInputs.sample(request),
        request.doubles("sizes"),
        (AutoLinkage) UnitInputs.linkage(request),
        options(request),
        request.settings());
  }

  /** Returns the predictor or, of a blend, the one that the option "candidate" names. */
  static Ebp ebp(Request request) {
    return isBlended(request)
        ? blended(request).candidate(request.integer("candidate") - 1)
        : Ebp.of(
            UnitInputs.sample(request),
            request.doubles("sizes"),
            UnitInputs.linkage(request),
            options(request),
            request.settings());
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

  static AreaEstimates ofType(Request request, AreaEstimates means, double[] weights) {
    return request.flag("totals") ? Totals.of(means, weights) : means;
  }
}
