package org.linksae.linkage;

import org.linksae.Internal;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.resampling.RandomStream;

/**
 * Redraws the mixture's linkage errors. The wrongly linked units pass their responses round in a
 * random cycle, so each gets a draw from the marginal distribution, which stays as it was.
 */
@Internal
public final class MixtureDraw implements LinkageDraw {
  private final int[] units;
  private final double[] mismatch;

  /** Takes each unit's probability of a wrong link. */
  public MixtureDraw(Sample sample, double[] mismatch, DrawOrder order) {
    this.mismatch = mismatch;
    units = new int[sample.size()];
    int filled = 0;
    for (int area : order.areas()) {
      System.arraycopy(order.units(), sample.start(area), units, filled, sample.count(area));
      filled += sample.count(area);
    }
  }

  @Override
  public void scramble(RandomStream random, double[] response, double[] areaTotals) {
    int[] wrong = new int[units.length];
    int count = 0;
    for (int unit : units) {
      if (random.nextDouble() < mismatch[unit]) {
        wrong[count++] = unit;
      }
    }
    if (count == 1) {
      response[wrong[0]] = response[units[random.nextInt(units.length)]];
    }
    // Sattolo's shuffle leaves no response in its place.
    for (int last = count - 1; last > 0; last--) {
      int other = wrong[random.nextInt(last)];
      double held = response[other];
      response[other] = response[wrong[last]];
      response[wrong[last]] = held;
    }
  }
}
