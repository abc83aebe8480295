package org.linksae.unit.model.mismatch;

import java.util.Arrays;
import org.linksae.numeric.NewVectors;

/**
 * What an {@link InAreaMixture} holds of its wrong and missing links while its parameters are
 * fitted.
 *
 * @param pilot the coefficients at which the spread of x'b is taken
 * @param kept the slopes of a wrongly linked response on the covariates of the unit that it was
 *     linked to, which are zero unless that unit resembles the right one
 * @param unlinkedShift how far x'b of the records without a link lies above their areas' means
 * @param side by how many standard errors the doubtful responses lie above their areas' means.
 *     Wrong links lie to both sides, and a tail mostly to one.
 */
public record WrongLinks(
    double[] pilot, double[] kept, Foreign foreign, double unlinkedShift, double side) {
  /**
   * The wrong links whose response comes from another area.
   *
   * @param expected the posterior mean of their share
   * @param share that mean if they clearly exist, and else zero
   * @param noise s2u + s2e
   */
  public record Foreign(double expected, double share, double noise) {}

  WrongLinks withPilot(double[] coefficients) {
    return new WrongLinks(coefficients, kept, foreign, unlinkedShift, side);
  }

  WrongLinks withKept(double[] slopes) {
    return new WrongLinks(pilot, slopes, foreign, unlinkedShift, side);
  }

  WrongLinks withForeign(Foreign found) {
    return new WrongLinks(pilot, kept, found, unlinkedShift, side);
  }

  WrongLinks withUnlinkedShift(double shift) {
    return new WrongLinks(pilot, kept, foreign, shift, side);
  }

  WrongLinks withSide(double found) {
    return new WrongLinks(pilot, kept, foreign, unlinkedShift, found);
  }

  double[] packed() {
    return NewVectors.joined(
        NewVectors.joined(pilot, kept),
        foreign.expected,
        foreign.share,
        foreign.noise,
        unlinkedShift,
        side);
  }

  /** What is missing is zero, as for a link to anyone in the area. Format 2 has only the pilot. */
  static WrongLinks unpack(double[] packed, int width) {
    double[] all = Arrays.copyOf(packed, 2 * width + 5);
    return new WrongLinks(
        Arrays.copyOf(all, width),
        Arrays.copyOfRange(all, width, 2 * width),
        new Foreign(all[2 * width], all[2 * width + 1], all[2 * width + 2]),
        all[2 * width + 3],
        all[2 * width + 4]);
  }
}
