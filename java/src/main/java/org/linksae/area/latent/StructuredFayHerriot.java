package org.linksae.area.latent;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.area.effect.Effect;
import org.linksae.area.fh.AreaData;
import org.linksae.area.fh.FayHerriotModel;
import org.linksae.area.fh.IntervalMethod;
import org.linksae.area.fh.ModelScale;
import org.linksae.area.fh.PlainFit;
import org.linksae.area.fh.SpecialAreas;
import org.linksae.area.fh.Transform;
import org.linksae.area.fh.VarianceMethod;
import org.linksae.data.AreaEstimates;
import org.linksae.data.Coefficients;
import org.linksae.data.Covariates;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.numeric.Matrices;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.Execution;

/**
 * The Fay-Herriot model with a sum of effects, for one response or several. With several, each
 * effect has a free covariance matrix between them. A row whose sampling variance is zero is exact
 * if its sizes show a census. Otherwise it is left out, and neither it nor its contrasts have an
 * MSE.
 */
public final class StructuredFayHerriot {
  /** A census informs the other rows, so it enters with this share of the least variance. */
  private static final double CENSUS_VARIANCE = 1e-7;

  private final DirectEstimates data;
  private final Transform transform;
  private final boolean restricted;
  private final int responses;
  private final int rows;
  private final List<ModelScale> scales;

  private StructuredFayHerriot(DirectEstimates data, FayHerriotModel model) {
    this.data = data;
    transform = model.transform();
    restricted = model.method() == VarianceMethod.REML;
    responses = data.responses().size();
    rows = data.responses().get(0).direct().length;
    scales =
        data.responses().stream()
            .map(one -> ModelScale.of(withCensuses(one), one.covariates(), transform))
            .toList();
  }

  private static int[] censuses(AreaData data) {
    return NewVectors.which(
        data.direct().length,
        row ->
            data.precision()[row] == 0
                && !Double.isNaN(data.direct()[row])
                && data.isEnumerated(row));
  }

  private static AreaData withCensuses(AreaData data) {
    int[] censuses = censuses(data);
    if (censuses.length == 0) {
      return data;
    }
    double least =
        Arrays.stream(data.precision())
            .filter(value -> value > 0 && Double.isFinite(value))
            .min()
            .orElse(0);
    double[] variances = data.precision().clone();
    Arrays.stream(censuses).forEach(row -> variances[row] = CENSUS_VARIANCE * least);
    return AreaData.of(data.direct(), variances, data.covariates());
  }

  /**
   * Fits the model and predicts every row and contrast. The MSE is analytic by default.
   *
   * @param model REML or ML, with any transformation
   * @throws LinksaeException if the data cannot identify the model, or the choices conflict
   */
  public static LatentFit fit(
      DirectEstimates data,
      List<Effect> effects,
      List<Contrast> contrasts,
      FayHerriotModel model,
      Settings settings,
      Execution execution) {
    return of(data, model).run(effects, contrasts, settings, execution);
  }

  /** Checks the choices, and brings the data to the model's scale. */
  @Internal
  public static StructuredFayHerriot of(DirectEstimates data, FayHerriotModel model) {
    LinksaeException.require(
        (model.method() == VarianceMethod.REML || model.method() == VarianceMethod.ML)
            && model.robustness().isEmpty(),
        "A model with effects, groups or several responses is fitted by REML or ML.");
    LinksaeException.require(
        model.errors().isEmpty() && model.interval() == IntervalMethod.AUTO,
        "A model with effects, groups or several responses has no covariate errors, and only the default interval.");
    LinksaeException.require(
        model.transform() != Transform.NONE
            || data.responses().stream().noneMatch(AreaData::effectiveSizes),
        "With effects, groups or several responses, effective sample sizes need a transformation, such as the arcsine. Or give the effective counts to sae_counts().");
    return new StructuredFayHerriot(data, model);
  }

  /**
   * The data by cell, as the model sees them.
   *
   * @param values on the model's scale, as are the variances; NaN where a cell is not used
   * @param directVariances on the original scale; NaN where a cell is not used
   */
  @Internal
  public record Observed(double[] values, double[] variances, double[] directVariances) {}

  @Internal
  public Observed observed() {
    double[] values = byCell(a -> scales.get(a).response());
    double[] variances = byCell(a -> scales.get(a).variance());
    Arrays.setAll(values, cell -> Double.isFinite(variances[cell]) ? values[cell] : Double.NaN);
    double[] direct = byCell(a -> data.responses().get(a).variances());
    Arrays.setAll(direct, cell -> Double.isNaN(values[cell]) ? Double.NaN : direct[cell]);
    return new Observed(values, variances, direct);
  }

  @Internal
  public LatentFit run(
      List<Effect> effects, List<Contrast> ofRows, Settings settings, Execution execution) {
    List<Contrast> contrasts =
        ofRows.stream()
            .flatMap(
                contrast ->
                    IntStream.range(0, responses).mapToObj(a -> contrast.ofResponse(a, responses)))
            .toList();
    List<Notice> notices = new ArrayList<>();
    double[] sizes =
        scales.stream()
            .mapToDouble(scale -> PlainFit.effectSize(scale, notices, execution))
            .toArray();
    LatentModel model = new LatentModel(effects, covariates(), sizes, contrasts);
    NormalOutcomes outcomes =
        NormalOutcomes.of(
            byCell(a -> scales.get(a).response()), responses, this::samplingCovariance);
    LatentSolution solution =
        new LatentSolution(model, outcomes, restricted, transform, settings, execution);
    AreaEstimates estimates = solution.estimates(contrasts, byCell(this::exactValues));
    for (int a = 0; a < responses; a++) {
      int response = a;
      int[] cells = IntStream.range(0, rows).map(row -> row * responses + response).toArray();
      AreaEstimates own = estimates.pick(cells);
      SpecialAreas special =
          new SpecialAreas(data.responses().get(a), transform, settings, own, notices);
      special.keepInRange(
          scales.get(a),
          NewVectors.pick(solution.predictor, cells),
          row -> solution.leading[cells[row]]);
      special.keepDirect(censuses(data.responses().get(a)));
      special.keepExact(scales.get(a).exact());
      special.blank(scales.get(a).exact());
      estimates.put(cells, own);
    }
    blankContrasts(estimates, contrasts);
    double shift = scales.stream().mapToDouble(scale -> scale.basis().logDeterminantShift()).sum();
    return solution.report(estimates, coefficients(solution), shift, notices);
  }

  /** A contrast of a cell without an MSE has none. */
  private void blankContrasts(AreaEstimates estimates, List<Contrast> contrasts) {
    for (int k = 0; k < contrasts.size(); k++) {
      if (Double.isNaN(contrasts.get(k).applyTo(estimates.mse()))) {
        int target = rows * responses + k;
        estimates.mse()[target] = Double.NaN;
        estimates.lower()[target] = Double.NaN;
        estimates.upper()[target] = Double.NaN;
      }
    }
  }

  private double samplingCovariance(int row, int a, int b) {
    double variance = scales.get(a).variance()[row];
    return a == b
        ? variance
        : data.correlation(row, a, b)
            * Math.sqrt(variance)
            * Math.sqrt(scales.get(b).variance()[row]);
  }

  private double[] exactValues(int response) {
    double[] values = NewVectors.filled(rows, Double.NaN);
    AreaData own = data.responses().get(response);
    IntStream.concat(Arrays.stream(scales.get(response).exact()), Arrays.stream(censuses(own)))
        .forEach(row -> values[row] = own.direct()[row]);
    return values;
  }

  private double[] byCell(IntFunction<double[]> byRow) {
    double[] cells = new double[rows * responses];
    for (int a = 0; a < responses; a++) {
      double[] values = byRow.apply(a);
      for (int row = 0; row < rows; row++) {
        cells[row * responses + a] = values[row];
      }
    }
    return cells;
  }

  /** Each response's columns are zero in the cells of the others. */
  private Covariates covariates() {
    List<double[]> columns = new ArrayList<>();
    double[] zero = new double[rows];
    for (int a = 0; a < responses; a++) {
      int response = a;
      for (double[] column : scales.get(a).covariates().columns()) {
        columns.add(byCell(b -> b == response ? column : zero));
      }
    }
    return new Covariates(
        columns.toArray(double[][]::new), byCell(a -> scales.get(a).covariates().offset()));
  }

  private Coefficients coefficients(LatentSolution solution) {
    int width = solution.covariance.numRows;
    DMatrixRMaj change = new DMatrixRMaj(width, width);
    int first = 0;
    for (ModelScale scale : scales) {
      CommonOps_DDRM.insert(scale.basis().change(), change, first, first);
      first += scale.covariates().width();
    }
    double[] values = new double[width];
    Matrices.multiply(change, solution.peak.point().mode().coefficients(), values);
    return new Coefficients(values, Matrices.sandwich(change, solution.covariance).data);
  }
}
