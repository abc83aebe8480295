package org.linksae.register.composition;

import java.util.Optional;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Settings;
import org.linksae.numeric.FixedPoint.Outcome;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * The point estimate of a table: a start from the proxy and the survey, adjusted to the margins.
 */
record TableEstimate(double[] table, boolean converged, int iterations, Optional<LogitFit> logit) {
  static TableEstimate of(
      CompositionData data, CompositionMethod method, Settings settings, Execution execution) {
    Optional<LogitFit> logit =
        needsLogit(data, method)
            ? Optional.of(fitLogit(data, method, settings, execution))
            : Optional.empty();
    double[] table;
    if (logit.isPresent()) {
      table = logit.get().table(CompositionData.rowSums(data.proxy(), data.categories()), false);
    } else if (method == CompositionMethod.POSTSTRATIFIED) {
      table = poststratify(data);
    } else {
      table = data.proxy().clone();
    }
    Raking raking = new Raking(data.margins(), settings, execution);
    Outcome raked =
        method == CompositionMethod.ADDITIVE ? raking.shift(table) : raking.scale(table);
    Outcome fitted = logit.map(LogitFit::outcome).orElse(raked);
    return new TableEstimate(
        table,
        raked.converged() && fitted.converged(),
        Math.max(raked.iterations(), fitted.iterations()),
        logit);
  }

  private static boolean needsLogit(CompositionData data, CompositionMethod method) {
    return switch (method) {
      case GENERALISED, MULTIVARIATE -> true;
      case SPREE -> data.hasSurvey() && !data.fixesCategories();
      case ADDITIVE, POSTSTRATIFIED -> false;
    };
  }

  private static LogitFit fitLogit(
      CompositionData data, CompositionMethod method, Settings settings, Execution execution) {
    LogitModel model = new LogitModel(method, data.proxy(), data.categories(), data.survey());
    if (method == CompositionMethod.MULTIVARIATE || !data.fixesCategories()) {
      requireSampled(data, model.unseen());
    }
    return new LogitFit(model, data.survey(), settings, execution);
  }

  /** Categories are numbered after the totals of the margins. */
  private static void requireSampled(CompositionData data, int[] unseen) {
    if (unseen.length > 0) {
      int before = data.margins().stream().mapToInt(margin -> margin.totals().length).sum();
      throw new LinksaeException(
          "The survey has no unit in {columns}, and this method needs some. Merge categories.",
          IntStream.of(unseen).map(category -> before + category).toArray());
    }
  }

  /** Returns, for each proxy category, the survey's shares of the true categories. */
  static double[] transitions(CompositionData data) {
    int categories = data.categories();
    double[] shares = Margin.ofCategories(new double[categories * categories]).sums(data.survey());
    double[] sizes = CompositionData.rowSums(shares, categories);
    double[] listed = Margin.ofCategories(new double[categories]).sums(data.proxy());
    requireSampled(
        data, IntStream.range(0, categories).filter(k -> sizes[k] == 0 && listed[k] > 0).toArray());
    for (int k = 0; k < categories; k++) {
      Vectors.scale(sizes[k] > 0 ? 1 / sizes[k] : 0, shares, k * categories, (k + 1) * categories);
    }
    return shares;
  }

  private static double[] poststratify(CompositionData data) {
    int categories = data.categories();
    double[] shares = transitions(data);
    double[] table = new double[data.proxy().length];
    for (int row = 0; row < table.length; row += categories) {
      for (int k = 0; k < categories; k++) {
        for (int category = 0; category < categories; category++) {
          table[row + category] += data.proxy()[row + k] * shares[k * categories + category];
        }
      }
    }
    return table;
  }
}
