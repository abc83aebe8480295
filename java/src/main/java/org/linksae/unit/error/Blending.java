package org.linksae.unit.error;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.linksae.data.JointError;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;
import org.linksae.numeric.Vectors;
import org.linksae.unit.model.blend.Blend;
import org.linksae.unit.model.blend.BlendedFit;
import org.linksae.unit.target.Layout;

/**
 * Predicts any target from a blend, given its candidates' predictions. The MSE is the weighted mean
 * of each one's MSE and squared distance from the blend, which is what allows for the weights
 * having come from the data.
 *
 * <p>A blend gains on the uncorrected fit no more than their squared distance. If it claims to, its
 * MSEs rise toward that bound as far as it is in doubt, and its intervals take them to be as
 * uncertain.
 */
public final class Blending {
  /** Below this relative error of an MSE, Student's quantile is all but the normal one. */
  private static final double SLIGHT_DOUBT = 0.1;

  private final List<Prediction> candidates;
  private final Layout layout;

  /** By kind of value. */
  private final List<Blend> blends;

  /** By place: the unsampled share, and for each candidate its shifted estimate. */
  private final double[] open;

  private final double[][] shifted;
  private final double[] estimate;

  private Blending(
      List<Prediction> candidates, List<Blend> blends, UnitData records, double[] observed) {
    this.candidates = candidates;
    this.blends = blends;
    layout = candidates.get(0).layout();
    open = NewVectors.filled(layout.size(), 1);
    for (int place = 0; place < layout.ofAreas(); place++) {
      open[place] = records.unsampledShare(place / layout.kinds());
    }
    layout.completeGroups(open);
    shifted = new double[candidates.size()][];
    Arrays.setAll(shifted, candidate -> shifted(candidate, observed));
    estimate = new double[layout.size()];
    Arrays.setAll(estimate, place -> mean(place, candidate -> shifted[candidate][place]));
  }

  /**
   * Takes the predictions in the order of the fit's candidates.
   *
   * @param fit with a blend for each kind of value
   * @param records all of them, linked or not
   * @param observed by place, each area's value in its sample, which stands if that is the whole
   *     area
   */
  public static Prediction of(
      BlendedFit<?> fit,
      List<Prediction> candidates,
      UnitData records,
      double[] observed,
      double level) {
    return new Blending(candidates, fit.blends(), records, observed).prediction(level);
  }

  private Blend blend(int place) {
    return blends.get(place % layout.kinds());
  }

  private double mean(int place, IntToDoubleFunction ofCandidate) {
    double[] weights = blend(place).weights();
    double mean = 0;
    for (int candidate = 0; candidate < weights.length; candidate++) {
      mean += weights[candidate] * ofCandidate.applyAsDouble(candidate);
    }
    return mean;
  }

  private double[] shifted(int candidate, double[] observed) {
    double[] values = candidates.get(candidate).estimate().clone();
    for (int place = 0; place < layout.ofAreas(); place++) {
      double moved = values[place] + open[place] * blend(place).shifts()[candidate];
      values[place] = open[place] == 0 ? observed[place] : layout.range().nearest(place, moved);
    }
    layout.completeGroups(values);
    return values;
  }

  private Prediction prediction(double level) {
    double[] mse = new double[estimate.length];
    Arrays.setAll(mse, at -> mean(at, candidate -> squaredError(candidate, at)));
    double[] added = new double[blends.size()];
    Arrays.setAll(added, kind -> blends.get(kind).doubt() * overclaimed(kind, mse));
    double[] least = new double[added.length];
    Arrays.setAll(least, kind -> quantile(level, blends.get(kind).doubt()));
    double[] reach = new double[estimate.length];
    for (int place = 0; place < mse.length; place++) {
      int at = place;
      int kind = at % layout.kinds();
      mse[at] = (mse[at] + added[kind] * candidates.get(0).mse()[at]) * Math.signum(open[at]);
      // The shift's error is judged from one number, and may be most of a large group's.
      double ofShift = mean(at, candidate -> shiftVariance(candidate, at)) / mse[at];
      boolean isMore = ofShift > Math.max(SLIGHT_DOUBT, blends.get(kind).doubt());
      reach[at] = isMore ? quantile(level, ofShift) : least[kind];
      double counted = mean(at, candidate -> candidates.get(candidate).mse()[at] > 0 ? 1 : 0);
      if (counted > 0) {
        double own = mean(at, candidate -> reach(candidates.get(candidate), at)) / counted;
        reach[at] = Math.max(reach[at], own);
      }
    }
    return new Prediction(
        layout,
        estimate,
        mse,
        candidates.get(0).joint().map(unused -> joint(added)),
        reach,
        reach,
        candidates.stream().mapToInt(Prediction::failures).max().orElseThrow());
  }

  private static double quantile(double level, double doubt) {
    return doubt > 0
        ? Normal.satterthwaiteQuantile(level, 1, doubt * doubt)
        : Normal.quantile(0.5 + level / 2);
  }

  /** Returns by what share of the uncorrected MSEs those of the sampled areas pass the bound. */
  private double overclaimed(int kind, double[] mse) {
    double claimed = 0;
    double uncorrected = 0;
    for (int place = kind; place < layout.ofAreas(); place += layout.kinds()) {
      double distance = Math.pow(estimate[place] - shifted[0][place], 2);
      if (open[place] > 0 && open[place] < 1 && Double.isFinite(mse[place] + distance)) {
        claimed += mse[place] + distance;
        uncorrected += candidates.get(0).mse()[place];
      }
    }
    return claimed < uncorrected ? 1 - claimed / uncorrected : 0;
  }

  private double shiftVariance(int candidate, int place) {
    return open[place] * open[place] * blend(place).shiftVariances()[candidate];
  }

  private double squaredError(int candidate, int place) {
    return candidates.get(candidate).mse()[place]
        + shiftVariance(candidate, place)
        + Math.pow(shifted[candidate][place] - estimate[place], 2);
  }

  private static double reach(Prediction candidate, int place) {
    return candidate.mse()[place] > 0
        ? Math.max(candidate.below()[place], candidate.above()[place])
        : 0;
  }

  /**
   * The same terms as the MSE. A candidate's distance and its shifts are errors that areas share.
   */
  private JointError joint(double[] added) {
    JointError joint = JointError.of(new double[layout.ofAreas()]);
    for (int index = 0; index < shifted.length; index++) {
      int candidate = index;
      double[] roots = byArea(place -> Math.sqrt(blend(place).weights()[candidate]));
      double[] factors =
          candidate > 0
              ? roots
              : byArea(
                  place -> Math.sqrt(blend(place).weights()[0] + added[place % layout.kinds()]));
      if (Vectors.maxAbs(factors) == 0) {
        continue;
      }
      List<double[]> shared = new ArrayList<>();
      shared.add(byArea(place -> roots[place] * (shifted[candidate][place] - estimate[place])));
      for (int kind :
          NewVectors.which(blends.size(), at -> blends.get(at).shiftVariances()[candidate] > 0)) {
        double scale = Math.sqrt(blends.get(kind).shiftVariances()[candidate]);
        shared.add(
            byArea(
                place -> place % layout.kinds() == kind ? roots[place] * open[place] * scale : 0));
      }
      joint =
          joint
              .plus(candidates.get(candidate).joint().orElseThrow().times(factors))
              .plus(JointError.of(new double[roots.length], shared.toArray(double[][]::new)));
    }
    return joint;
  }

  private double[] byArea(IntToDoubleFunction value) {
    double[] values = new double[layout.ofAreas()];
    Arrays.setAll(values, value);
    return values;
  }
}
