package org.linksae.unit.glmm;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.data.Notice;
import org.linksae.data.OutcomeFamily;
import org.linksae.data.Sample;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.outcome.OutcomeFit;

/** What a discrete response must be, and whether it varies as its family says. */
final class OutcomeChecks {
  /** Squared Pearson residuals are too large past this mean, if it is 3 standard errors above 1. */
  private static final double DISPERSED = 1.2;

  /** Past this mean they are too large in any case. */
  private static final double FAR_DISPERSED = 2;

  private OutcomeChecks() {}

  /** Takes the trials by unit, or none. */
  static void requireValid(Sample sample, OutcomeFamily family, double[] trials) {
    double[] response = sample.response();
    LinksaeException.require(
        trials.length == 0 || family.isBinomial(), "Only a binomial response has trials.");
    LinksaeException.require(
        Arrays.stream(trials).allMatch(size -> size >= 1 && size == (int) size),
        "Each number of trials must be a whole number from 1 to 2,147,483,647.");
    for (int unit = 0; unit < response.length; unit++) {
      double cases = response[unit] * (trials.length == 0 ? 1 : trials[unit]);
      LinksaeException.require(
          cases >= 0
              && Math.abs(cases - Math.rint(cases)) <= (trials.length == 0 ? 0 : 1e-6)
              && (response[unit] <= 1 || !family.isBinomial()),
          family.isBinomial()
              ? "A binomial response must be 0 or 1, or the share of cases among its trials."
              : "A count must be a whole number, and not negative.");
    }
    LinksaeException.require(
        !family.isBinomial()
            || IntStream.range(0, sample.areaCount())
                .mapToDouble(area -> sample.sum(area, response) / sample.count(area))
                .anyMatch(share -> share > 0 && share < 1),
        "No area has both outcomes in its sample, so the variance between areas cannot be "
            + "estimated. The response must vary within areas.");
  }

  static Optional<Notice> dispersion(OutcomeFit fit, OutcomeFit.Moments moments) {
    if (fit.family() == OutcomeFamily.NEGATIVE_BINOMIAL) {
      return Optional.empty();
    }
    double[] response = fit.design().sample().response();
    double[] trials = fit.trials();
    double[] squares =
        IntStream.range(0, response.length)
            .filter(unit -> !fit.family().isBinomial() || trials[unit] > 1)
            .filter(unit -> moments.variance()[unit] > 0)
            .mapToDouble(
                unit ->
                    trials[unit]
                        * Math.pow(response[unit] - moments.expected()[unit], 2)
                        / moments.variance()[unit])
            .toArray();
    double mean = squares.length < 2 ? 0 : Vectors.mean(squares);
    if (mean <= DISPERSED
        || (mean < FAR_DISPERSED
            && mean - 1 < 3 * Math.sqrt(Vectors.variance(squares) / squares.length))) {
      return Optional.empty();
    }
    return Optional.of(
        Notice.of(
            "The responses vary "
                + Math.round(10 * mean) / 10.0
                + " times as much as the model allows, so the MSEs are too small. "
                + (fit.family().isBinomial()
                    ? "Look for missing covariates, or clusters within the areas."
                    : "Use family = \"negative_binomial\".")));
  }
}
