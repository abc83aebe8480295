package org.linksae.unit.robust;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.linksae.Internal;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.numeric.Vectors;

/**
 * The area means that follow from fitted lines: the sampled responses plus the predictions for the
 * other units, over N. Where a wrong link may cross areas, all N units are predicted instead.
 */
@Internal
public final class Prediction {
  private final UnitData data;
  private final @Nullable ExchangeableDesign design;
  private final AreaLines lines;
  private final LinkWeights links;
  private final Covariates predicted;
  private final double[] fitted;
  private final @Nullable LocalCorrection local;
  private final double[] estimates;
  private double overallShift;

  public Prediction(
      UnitData data,
      @Nullable ExchangeableDesign design,
      AreaLines lines,
      LinkWeights links,
      RobustOptions options) {
    this.data = data;
    this.design = design;
    this.lines = lines;
    this.links = links;
    Sample sample = data.sample();
    predicted = links.withinAreas() ? data.unsampledPart(expected()) : data.means();
    fitted = lines.fitted(sample, sample.covariates());
    local =
        options.correction() == Correction.LOCAL
            ? LocalCorrection.of(sample, residuals(), links, options.correctionK())
            : null;
    estimates = new double[data.areaCount()];
    for (int area = 0; area < estimates.length; area++) {
      double observed = Vectors.sum(sample.response(), sample.start(area), sample.end(area));
      estimates[area] =
          (links.withinAreas() ? observed / data.size(area) : 0)
              + predicted.predict(area, lines.coefficients()[area])
              + predictedShare(area) * (lines.effects()[area] + localShift(area));
    }
  }

  /** Adds the same correction to the prediction for every unit. */
  public void shiftAll(double shift) {
    overallShift += shift;
    Arrays.setAll(estimates, area -> estimates[area] + predictedShare(area) * shift);
  }

  double overallShift() {
    return overallShift;
  }

  double localShift(int area) {
    Sample sample = data.sample();
    return local == null ? 0 : links.mean(local.bounded(), sample.start(area), sample.end(area));
  }

  public UnitData data() {
    return data;
  }

  public @Nullable ExchangeableDesign design() {
    return design;
  }

  public AreaLines lines() {
    return lines;
  }

  public LinkWeights links() {
    return links;
  }

  public @Nullable LocalCorrection local() {
    return local;
  }

  /** Returns X*, which is X without exchangeable errors. */
  public Covariates expected() {
    return design == null ? data.sample().covariates() : design.expected();
  }

  /** Returns, for each area, the covariate totals of the units that are predicted, over N. */
  public Covariates predicted() {
    return predicted;
  }

  /** Returns the share of the area's units that is predicted. */
  public double predictedShare(int area) {
    return links.withinAreas() ? data.unsampledShare(area) : 1;
  }

  /** Returns each sampled unit's prediction from its own covariates, before any correction. */
  public double[] fitted() {
    return fitted;
  }

  public double[] residuals() {
    return responseLess(fitted);
  }

  /** Returns the residuals from the central line. */
  public double[] marginalResiduals() {
    return responseLess(data.sample().covariates().predict(lines.central()));
  }

  private double[] responseLess(double[] values) {
    double[] residuals = data.sample().response().clone();
    Vectors.addScaled(-1, values, residuals);
    return residuals;
  }

  /** Returns the area means. A further correction adds to this array. */
  public double[] estimates() {
    return estimates;
  }
}
