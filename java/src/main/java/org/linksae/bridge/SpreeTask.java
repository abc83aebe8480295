package org.linksae.bridge;

import java.util.ArrayList;
import java.util.List;
import org.linksae.register.composition.Composition;
import org.linksae.register.composition.CompositionData;
import org.linksae.register.composition.CompositionFit;
import org.linksae.register.composition.CompositionMethod;
import org.linksae.register.composition.Margin;

/** The entry for {@code sae_spree()}. */
final class SpreeTask implements Task {
  @Override
  public void run(Request request, Reply reply) {
    List<Margin> margins = new ArrayList<>();
    for (int k = 1; request.has("totals" + k); k++) {
      boolean byArea = request.integers("by_area" + k)[0] == 1;
      margins.add(Margin.of(byArea, request.indexes("groups" + k), request.doubles("totals" + k)));
    }
    CompositionData data =
        CompositionData.of(request.doubles("proxy"), request.integer("categories"), margins);
    CompositionFit fit =
        Composition.fit(
            request.has("survey") ? data.withSurvey(request.doubles("survey")) : data,
            request.choice("method", CompositionMethod.class),
            request.settings(),
            request.execution());
    RegisterReplies.estimates(reply, fit.estimates(), fit.status());
    reply.numbers("totals", fit.totals());
    reply.numbers("departure", fit.departure());
    fit.direct().ifPresent(direct -> RegisterReplies.direct(reply, direct));
    fit.coefficients().ifPresent(reply::coefficients);
  }
}
