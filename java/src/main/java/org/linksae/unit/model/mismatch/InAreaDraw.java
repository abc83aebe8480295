package org.linksae.unit.model.mismatch;

import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.LinkageDraw;
import org.linksae.linkage.RivalDesign;
import org.linksae.resampling.RandomStream;

/** Draws the owner of each response as an {@link InAreaMixture} describes it. */
final class InAreaDraw implements LinkageDraw {
  private final InAreaDesign links;
  private final OtherOwners others;
  private final double[] coefficients;
  private final double[] mismatch;
  private final DrawOrder order;
  private final double[] fit;
  private final double[] centres;

  /** Takes each unit's h. */
  InAreaDraw(
      InAreaDesign links,
      OtherOwners others,
      double[] coefficients,
      double[] mismatch,
      DrawOrder order) {
    this.links = links;
    this.others = others;
    this.coefficients = coefficients;
    this.mismatch = mismatch;
    this.order = order;
    fit = links.sample().covariates().predict(coefficients);
    centres = links.means().predict(coefficients);
  }

  @Override
  public void scramble(RandomStream random, double[] response, double[] areaTotals) {
    Sample sample = links.sample();
    for (int area : order.areas()) {
      for (int place = sample.start(area); place < sample.end(area); place++) {
        int unit = order.units()[place];
        boolean isLinked = links.isLinked(unit);
        double chance = isLinked ? random.nextDouble() : 0;
        if (chance >= mismatch[unit]) {
          response[unit] += rivalGap(unit, (chance - mismatch[unit]) / (1 - mismatch[unit]));
        } else if (isLinked && chance < mismatch[unit] * others.held().foreign().share()) {
          response[unit] =
              others.foreignMean(unit)
                  + Math.sqrt(others.foreignVariance()) * random.nextGaussian();
        } else {
          double error =
              centres[area]
                  + others.shift(area, unit)
                  + Math.sqrt(others.spread(area, unit)) * random.nextGaussian()
                  - fit[unit];
          response[unit] += error;
          // An estimate takes up f times this error. These links only swap responses within an
          // area, so it may keep just 1 - f of that variance.
          double f = Math.min(1, sample.count(area) / links.size(area));
          areaTotals[area] += error * f * (1 - Math.sqrt(1 - f));
        }
      }
    }
  }

  /** Returns x'b of the candidate that a uniform value picks, less the linked unit's. */
  private double rivalGap(int unit, double chance) {
    RivalDesign rivals = links.rivals();
    double left = chance;
    for (int rank = 1; rank <= rivals.count(unit); rank++) {
      left -= Math.exp(rivals.logShare(unit, rank));
      if (left < 0) {
        return rivals.covariates().predict(rivals.row(unit, rank), coefficients) - fit[unit];
      }
    }
    return 0;
  }
}
