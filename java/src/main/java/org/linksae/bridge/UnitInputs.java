package org.linksae.bridge;

import java.util.Optional;
import org.linksae.data.Clustering;
import org.linksae.data.FittedState;
import org.linksae.data.Population;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.Cells;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MismatchEstimates;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.linkage.RivalLinks;
import org.linksae.linkage.UnlinkedRecords;

/** Unpacks what R's data layer sends for every unit-level estimator. */
final class UnitInputs {
  private UnitInputs() {}

  /** A fit of format 2 has its "parameters" as one vector, in place of a state. */
  static Sample sample(Request request) {
    return Sample.of(request.doubles("y"), request.covariates("x"), request.indexes("area"))
        .withFittedParameters(optional(request, "parameters"));
  }

  /** The option "state" lists the names of an earlier fit's arrays "state.name". */
  static Settings settings(Request request) {
    FittedState state = FittedState.NONE;
    for (String name :
        request.has("state") ? request.text("state").split(",", -1) : new String[0]) {
      state = state.with(name, request.doubles("state." + name));
    }
    return request.settings().withFitted(state);
  }

  static int[] groups(Request request) {
    return optionalIndexes(request, "group");
  }

  static boolean totals(Request request) {
    return request.has("totals") && request.flag("totals");
  }

  static UnitData data(Request request) {
    return UnitData.of(
        sample(request), Population.of(request.doubles("sizes"), request.covariates("means")));
  }

  /** Takes an array that R may have left out, as an empty one. */
  static double[] optional(Request request, String name) {
    return request.has(name) ? request.doubles(name) : new double[0];
  }

  static int[] optionalIndexes(Request request, String name) {
    return request.has(name) ? request.indexes(name) : new int[0];
  }

  static UnitTerms terms(Request request) {
    return UnitTerms.none()
        .withClustering(clustering(request))
        .withWeights(optional(request, "weights"))
        .withMultipliers(
            optional(request, "multipliers"),
            request.has("estimates_power") && request.flag("estimates_power"))
        .withCellMultipliers(optional(request, "cell_multipliers"))
        .withSlopes(request.has("slopes") ? request.columns("slopes") : new double[0][]);
  }

  private static Clustering clustering(Request request) {
    Clustering sampled = Clustering.of(optionalIndexes(request, "cluster"));
    return request.has("cluster_sizes")
        ? sampled.withPopulation(request.indexes("cluster_area"), request.doubles("cluster_sizes"))
        : sampled;
  }

  static Linkage linkage(Request request) {
    return switch (request.text("linkage")) {
      case "exchangeable" -> exchangeable(request);
      case "mixture" -> mixture(request, Optional.empty());
      case "auto" -> auto(request);
      default -> Linkage.correct();
    };
  }

  private static Cells cells(Request request) {
    return new Cells(
        Population.of(request.doubles("cell_sizes"), request.covariates("cell_means")),
        request.indexes("cell_block"),
        request.has("cell_products") ? request.columns("cell_products") : new double[0][]);
  }

  private static Linkage auto(Request request) {
    boolean hasProbabilities = request.has("pair_probability");
    Optional<RivalLinks> rivals =
        request.has("rival_row") ? Optional.of(rivals(request)) : Optional.empty();
    MixtureLinkage rates = mixture(request, hasProbabilities ? rivals : Optional.empty());
    AutoLinkage auto = AutoLinkage.of(rates, cells(request), request.indexes("cell"));
    auto = rivals.map(auto::withRivals).orElse(auto);
    return !request.has("unlinked_y")
        ? auto
        : auto.withUnlinked(
            UnlinkedRecords.of(
                    request.doubles("unlinked_y"),
                    request.indexes("unlinked_area"),
                    request.indexes("unlinked_cell"))
                .withWeights(optional(request, "unlinked_weights"))
                .withClusters(optionalIndexes(request, "unlinked_cluster")));
  }

  /** With "pair_probability", that of each row's own pair, R sends the rivals' too. */
  private static RivalLinks rivals(Request request) {
    RivalLinks rivals = RivalLinks.of(request.indexes("rival_row"), request.covariates("rival_x"));
    return request.has("pair_probability")
        ? rivals.withProbabilities(
            request.doubles("pair_probability"), request.doubles("rival_probability"))
        : rivals;
  }

  private static Linkage exchangeable(Request request) {
    return new ExchangeableLinkage(
        cells(request),
        request.indexes("cell"),
        request.indexes("cell_rate"),
        request.doubles("mismatch"),
        request.has("audit_size") ? request.integers("audit_size") : new int[0],
        request.flag("damped"));
  }

  /** Any {@code scored} pairs give the rates if nothing else does. */
  private static MixtureLinkage mixture(Request request, Optional<RivalLinks> scored) {
    MixtureLinkage mixture;
    if (request.has("mismatch")) {
      mixture = MixtureLinkage.known(request.doubles("mismatch"));
    } else if (request.has("predictors")) {
      mixture = MixtureLinkage.logistic(request.columns("predictors"));
    } else if (request.has("block")) {
      mixture = MixtureLinkage.byBlock(request.indexes("block"));
    } else if (scored.isPresent()) {
      mixture = MixtureLinkage.known(scored.get().mismatch());
    } else {
      mixture = MixtureLinkage.overall();
    }
    return request.has("safe_rows") ? mixture.withSafeRows(request.indexes("safe_rows")) : mixture;
  }

  static void reply(Reply reply, MismatchEstimates mismatch) {
    reply.numbers("rate_parameters", mismatch.parameters().values());
    reply.numbers("rate_errors", mismatch.parameters().standardErrors());
    reply.numbers("row_mismatch", mismatch.mismatch());
    reply.numbers("match_probability", mismatch.matchProbability());
    reply.numbers("hidden_variance", mismatch.hiddenVariance());
    mismatch
        .overall()
        .ifPresent(
            rate -> reply.numbers("overall_rate", rate.estimate(), rate.lower(), rate.upper()));
  }
}
