package org.linksae.unit.model.mismatch;

import org.linksae.data.Sample;
import org.linksae.linkage.MissingLinks;

/**
 * Learns the {@link WrongLinks} during the EM steps of a start. A tail of the right links' errors
 * would pass for look-alikes or for foreign responses, so beside a tail it wants more evidence of
 * both.
 */
final class WrongLinkSearch implements MixtureStart.Search {
  /** Below this rate, there is nothing to learn. */
  private static final double FEWEST_WRONG = 0.02;

  /** Past this {@link WrongLinks#side}, there is a tail. */
  private static final double ONE_SIDED = 2;

  /** Past this, kept slopes would run toward those of the tail. */
  private static final double CLEARLY_ONE_SIDED = 3.5;

  /** Foreign responses enter the likelihood when the probability of none falls below this. */
  private static final double FOREIGN_DOUBT = 0.4;

  private static final double FOREIGN_DOUBT_BESIDE_TAIL = 0.02;

  /** A smaller change in their share is none. */
  private static final double SLIGHT_SHARE = 0.05;

  private final InAreaMixture mixture;
  private final Sample sample;
  private final Resemblance resemblance;
  private boolean resembles;
  private boolean hasTail;

  WrongLinkSearch(InAreaMixture mixture) {
    this.mixture = mixture;
    sample = mixture.sample;
    resemblance = new Resemblance(mixture);
  }

  private WrongLinks held() {
    return mixture.others().held();
  }

  @Override
  public void pilot(double[] coefficients) {
    mixture.hold(held().withPilot(coefficients));
  }

  @Override
  public double step(double[] effects, double[] variances) {
    double[] before = held().kept();
    if (resembles) {
      RecordTerms records = new RecordTerms(mixture, effects, variances);
      mixture.hold(held().withKept(resemblance.nextSlopes(records)));
    }
    if (mixture.links.hasUnlinked()) {
      mixture.hold(held().withUnlinkedShift(unlinkedShift(effects)));
    }
    return resembles ? resemblance.distance(before, held().kept()) : 0;
  }

  @Override
  public boolean review(double[] effects, double[] variances) {
    double wrong = 0;
    double noise = mixture.scale * mixture.scale;
    for (int area = 0; area < effects.length; area++) {
      wrong += sample.sum(area, mixture.rates) / sample.size();
      noise +=
          (effects[area] * effects[area] + variances[area]) * sample.count(area) / sample.size();
    }
    if (wrong < FEWEST_WRONG) {
      return false;
    }
    double before = mixture.modelledForeign();
    mixture.hold(held().withForeign(new WrongLinks.Foreign(0, before, noise)));
    mixture.prepare(0, sample.size());
    RecordTerms records = new RecordTerms(mixture, effects, variances);
    double side = side(records);
    hasTail |= Math.abs(side) > ONE_SIDED;
    boolean isNew =
        !resembles && Math.abs(side) < CLEARLY_ONE_SIDED && resemblance.isEvident(records, hasTail);
    resembles |= isNew;
    ForeignShare foreign = ForeignShare.of(records);
    boolean isClear = foreign.none() < (hasTail ? FOREIGN_DOUBT_BESIDE_TAIL : FOREIGN_DOUBT);
    double share = isClear ? foreign.mean() : 0;
    mixture.hold(
        held().withSide(side).withForeign(new WrongLinks.Foreign(foreign.mean(), share, noise)));
    return isNew || Math.abs(share - before) > SLIGHT_SHARE;
  }

  private static double side(RecordTerms records) {
    double[] sums = new double[2];
    records.forEach(
        link -> {
          double pull = link.weight() * link.wrong() * link.gap();
          sums[0] += pull;
          sums[1] += pull * pull;
        });
    return sums[1] > 0 ? sums[0] / Math.sqrt(sums[1]) : 0;
  }

  /**
   * If the covariates decide who finds a link, this is the unlinked records' mean residual, as if
   * one more had none. If the response decides, they complete their areas' samples as they are.
   */
  private double unlinkedShift(double[] effects) {
    double[] gaps = new double[sample.size()];
    double[] controls = new double[gaps.length];
    double total = 0;
    double count = 1;
    for (int area = 0; area < sample.areaCount(); area++) {
      double centre = mixture.links.means().predict(area, mixture.coefficients);
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        gaps[unit] = sample.response()[unit] - centre - effects[area];
        controls[unit] = gaps[unit] + effects[area] - mixture.residual(unit);
        total += mixture.isLinked(unit) ? 0 : mixture.weights[unit] * gaps[unit];
        count += mixture.isLinked(unit) ? 0 : mixture.weights[unit];
      }
    }
    MissingLinks missing =
        MissingLinks.of(mixture.links, gaps, controls, mixture.design.weightsOrOnes());
    return (1 - missing.byResponse()) * total / count;
  }
}
