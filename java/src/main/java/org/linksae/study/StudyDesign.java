package org.linksae.study;

import java.util.Arrays;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.Huber;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.RandomStream;

/**
 * How a replicate's data arise: a population, its linkage errors, a sample by area, and the records
 * that find no link.
 */
public final class StudyDesign {
  /** A standardised response counts as at most this large in the chance of being sampled. */
  private static final double LARGEST_SCORE = 3;

  /**
   * How the fate of a record depends on its response s, standardised over the population.
   *
   * @param selection zero for a simple random sample; else each unit is sampled by itself, with a
   *     chance in proportion to exp(selection s)
   * @param unlinked empty, or the level and the slope on s of the log odds of finding no link
   */
  public record Dependence(double selection, double[] unlinked) {}

  /** Some sampled units, with the owner of each one's response and its weight. */
  record Records(int[] units, int[] owners, double[] weights) {
    Records pick(int[] rows) {
      return new Records(
          NewVectors.pick(units, rows),
          NewVectors.pick(owners, rows),
          NewVectors.pick(weights, rows));
    }
  }

  /** One replicate's population, and its sampled records with and without a link. */
  record Draw(
      Register register, Records linked, Records unlinked, long auditSeed, boolean weighted) {
    int[] units() {
      return linked.units;
    }

    UnitData data() {
      return UnitData.of(
          Sample.of(
              response(linked),
              register.covariates.pick(linked.units),
              NewVectors.pick(register.area, linked.units)),
          register.summary);
    }

    double[] response(Records records) {
      return NewVectors.pick(register.response, records.owners);
    }

    /**
     * Returns the draw as an entrant sees it. With correct links, each sampled response has its own
     * unit.
     */
    Draw seenBy(Entrant entrant) {
      if (!entrant.correctLinks()) {
        return new Draw(register, linked, unlinked, auditSeed, entrant.weighted());
      }
      int[] units =
          IntStream.concat(Arrays.stream(linked.units), Arrays.stream(unlinked.units)).toArray();
      Records all = new Records(units, units, NewVectors.joined(linked.weights, unlinked.weights));
      return new Draw(register, all, all.pick(new int[0]), auditSeed, entrant.weighted());
    }
  }

  private final Function<RandomStream, Register> populations;
  private final Scrambler scrambler;
  private final Groups areas;
  private final int[] sampleSizes;
  private final Dependence dependence;

  public StudyDesign(
      Function<RandomStream, Register> populations,
      int[] area,
      Scrambler scrambler,
      int[] sampleSizes,
      Dependence dependence) {
    this.populations = populations;
    this.scrambler = scrambler;
    this.sampleSizes = sampleSizes;
    this.dependence = dependence;
    areas = new Groups(area);
  }

  int[] sampleSizes() {
    return sampleSizes;
  }

  Draw draw(RandomStream random) {
    Register register = populations.apply(random);
    int[] owners = scrambler.owners(random);
    double mean = Vectors.mean(register.response);
    double scale = Math.sqrt(Vectors.variance(register.response));
    IntToDoubleFunction score = unit -> (register.response[owners[unit]] - mean) / scale;
    IntStream.Builder sampled = IntStream.builder();
    DoubleStream.Builder weights = DoubleStream.builder();
    for (int area = 0; area < sampleSizes.length; area++) {
      sample(area, score, random, sampled, weights);
    }
    int[] units = sampled.build().toArray();
    Records all = new Records(units, NewVectors.pick(owners, units), weights.build().toArray());
    long auditSeed = random.nextLong();
    double[] odds = dependence.unlinked;
    boolean[] lost = new boolean[units.length];
    for (int row = 0; row < units.length && odds.length > 0; row++) {
      lost[row] =
          random.nextDouble()
              < 1 / (1 + Math.exp(-odds[0] - odds[1] * score.applyAsDouble(units[row])));
    }
    return new Draw(
        register,
        all.pick(IntStream.range(0, units.length).filter(row -> !lost[row]).toArray()),
        all.pick(IntStream.range(0, units.length).filter(row -> lost[row]).toArray()),
        auditSeed,
        false);
  }

  private void sample(
      int area,
      IntToDoubleFunction score,
      RandomStream random,
      IntConsumer units,
      DoubleConsumer weights) {
    if (dependence.selection == 0) {
      for (int unit : areas.draw(area, sampleSizes[area], random)) {
        units.accept(unit);
        weights.accept((double) areas.size(area) / sampleSizes[area]);
      }
      return;
    }
    int[] members = areas.members(area);
    double[] sizes =
        Arrays.stream(members)
            .mapToDouble(
                unit ->
                    Math.exp(
                        dependence.selection
                            * Huber.clip(score.applyAsDouble(unit), LARGEST_SCORE)))
            .toArray();
    double total = Vectors.sum(sizes);
    for (int place = 0; place < members.length; place++) {
      double chance = Math.min(1, sampleSizes[area] * sizes[place] / total);
      if (random.nextDouble() < chance) {
        units.accept(members[place]);
        weights.accept(1 / chance);
      }
    }
  }
}
