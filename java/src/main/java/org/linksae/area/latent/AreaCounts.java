package org.linksae.area.latent;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.area.effect.Effect;
import org.linksae.area.fh.Transform;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.Covariates;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.Basis;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;

/**
 * Binomial or Poisson counts by area, with a sum of effects, by maximum likelihood under Laplace's
 * approximation. The estimates are probabilities, or rates per unit of exp(offset). Counts and
 * trials need not be whole, and a count of NaN marks a row without data.
 */
public final class AreaCounts {
  /** About how large the effects on a logarithm or logit usually are. */
  private static final double EFFECT_SIZE = 0.4;

  /** A variance of x'b above this is that of a coefficient on its way to infinity. */
  private static final double RUN_OFF = 1000;

  /** The relative errors of the fitted total at which a fit is doubted, and refused. */
  private static final double DOUBTFUL_TOTAL = 0.1;

  private static final double FAILED_TOTAL = 1;

  private final boolean binomial;
  private final double[] counts;
  private final double[] sizes;
  private final Covariates covariates;

  private AreaCounts(boolean binomial, double[] counts, double[] sizes, Covariates covariates) {
    int rows = covariates.rows();
    LinksaeException.require(
        counts.length == rows && sizes.length == rows,
        "The counts and the covariates differ in length.");
    covariates.requireFinite("areas");
    LinksaeException.refuse(
        rows,
        row -> counts[row] < 0 || Double.isInfinite(counts[row]),
        "The count is negative or infinite in {areas}. Correct it, or mark it as missing.");
    LinksaeException.refuse(
        rows,
        row ->
            !Double.isNaN(counts[row])
                && !(Double.isFinite(sizes[row])
                    && sizes[row] >= (binomial ? counts[row] : Double.MIN_NORMAL)),
        binomial
            ? "The trials are missing, or fewer than the cases, in {areas}. Correct them."
            : "The offset is too large or too small in {areas}. It must be the logarithm of the exposure, as in offset(log(population)).");
    this.binomial = binomial;
    this.covariates = covariates;
    this.counts = Arrays.stream(counts).map(count -> Double.isNaN(count) ? 0 : count).toArray();
    this.sizes =
        IntStream.range(0, rows)
            .mapToDouble(row -> Double.isNaN(counts[row]) ? 0 : sizes[row])
            .toArray();
  }

  /** Returns Poisson counts. The covariates' offset is the logarithm of the exposure. */
  public static AreaCounts poisson(double[] counts, Covariates covariates) {
    covariates.requireFinite("areas");
    double[] exposures = Arrays.stream(covariates.offset()).map(Math::exp).toArray();
    return new AreaCounts(false, counts, exposures, Covariates.of(covariates.columns()));
  }

  /** Returns binomial counts. The covariates' offset is part of the log odds. */
  public static AreaCounts binomial(double[] cases, double[] trials, Covariates covariates) {
    return new AreaCounts(true, cases, trials, covariates);
  }

  /**
   * Fits the model and predicts every row and contrast. The MSE is analytic by default.
   *
   * @throws LinksaeException if the data cannot identify the model
   */
  public LatentFit fit(
      List<Effect> effects, List<Contrast> contrasts, Settings settings, Execution execution) {
    LinksaeException.require(
        Vectors.sum(counts) > 0, "Every count is zero or missing, so there is nothing to model.");
    LinksaeException.require(
        !binomial || !Arrays.equals(counts, sizes),
        "Every trial is a case, so there is nothing to model.");
    int[] used = IntStream.range(0, sizes.length).filter(row -> sizes[row] > 0).toArray();
    Basis basis = Basis.orthonormalise(NewVectors.pick(covariates.columns(), used));
    LatentModel model =
        new LatentModel(effects, covariates.in(basis), new double[] {EFFECT_SIZE}, contrasts);
    Transform link = binomial ? Transform.LOGIT : Transform.LOG;
    LatentSolution solution =
        new LatentSolution(
            model, CountOutcomes.of(binomial, counts, sizes), false, link, settings, execution);
    int[] separated =
        IntStream.range(0, sizes.length)
            .filter(row -> solution.leading[row] - solution.conditional[row] > RUN_OFF)
            .toArray();
    if (separated.length > 0) {
      throw new LinksaeException(
          "The covariates single out {areas}, which have no cases"
              + (binomial ? " or only cases" : "")
              + ", so a coefficient is infinite. Merge their category with another, or remove that covariate.",
          separated);
    }
    AreaEstimates estimates =
        solution.estimates(contrasts, NewVectors.filled(sizes.length, Double.NaN));
    double[] coefficients = solution.peak.point().mode().coefficients();
    return solution.report(
        estimates,
        Coefficients.from(basis, coefficients, solution.covariance),
        0,
        checkTotal(estimates.estimate()));
  }

  /**
   * At the exact maximum the fitted counts add up to the observed ones. With few cases Laplace's
   * method can make a variance run off, and they then do not.
   */
  private List<Notice> checkTotal(double[] rates) {
    double fitted = Vectors.dot(sizes, rates);
    double observed = Vectors.sum(counts);
    double rarer = binomial ? Math.min(observed, Vectors.sum(sizes) - observed) : observed;
    double error = Math.abs(fitted - observed) / rarer;
    String text =
        String.format(
            Locale.ROOT,
            "The cases are too few, or too concentrated, for Laplace's method: the fitted counts add up to %.4g and the observed ones to %.4g. Join areas or times, or use fewer effects.",
            fitted,
            observed);
    LinksaeException.require(error < FAILED_TOTAL, text);
    return error < DOUBTFUL_TOTAL ? List.of() : List.of(Notice.of(text));
  }
}
