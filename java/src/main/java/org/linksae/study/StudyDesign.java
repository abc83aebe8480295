package org.linksae.study;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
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
   * How records are linked.
   *
   * @param samplesRespondents whether a sampled unit keeps its response and gets its partner's
   *     covariates; else it keeps its covariates and gets the response. It keeps its area in both.
   */
  public record Linker(
      Function<Register, Scrambler> scrambler,
      boolean samplesRespondents,
      Optional<MissedLinks> missed) {}

  /** Some sampled units, with the owners of their responses and the sources of their covariates. */
  record Records(int[] units, int[] owners, int[] sources, double[] weights) {
    Records pick(int[] rows) {
      return new Records(
          NewVectors.pick(units, rows),
          NewVectors.pick(owners, rows),
          NewVectors.pick(sources, rows),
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
              register.covariates.pick(linked.sources),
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
      Records all =
          new Records(units, units, units, NewVectors.joined(linked.weights, unlinked.weights));
      return new Draw(register, all, all.pick(new int[0]), auditSeed, entrant.weighted());
    }
  }

  private final Function<RandomStream, Register> populations;
  private final Linker linker;
  private final Groups areas;
  private final int[] sampleSizes;
  private final double selection;

  /**
   * At a selection of zero each area has a simple random sample. Else each unit is sampled by
   * itself, with a chance in proportion to exp(selection s), where s is its standardised response.
   */
  public StudyDesign(
      Function<RandomStream, Register> populations,
      int[] area,
      Linker linker,
      int[] sampleSizes,
      double selection) {
    this.populations = populations;
    this.linker = linker;
    this.sampleSizes = sampleSizes;
    this.selection = selection;
    areas = new Groups(area);
  }

  int[] sampleSizes() {
    return sampleSizes;
  }

  Draw draw(RandomStream random) {
    Register register = populations.apply(random);
    int[] partners = linker.scrambler.apply(register).partners(random);
    IntUnaryOperator owner = unit -> linker.samplesRespondents ? unit : partners[unit];
    double mean = Vectors.mean(register.response);
    double scale = Math.sqrt(Vectors.variance(register.response));
    IntToDoubleFunction score = unit -> (register.response[owner.applyAsInt(unit)] - mean) / scale;
    IntStream.Builder sampled = IntStream.builder();
    DoubleStream.Builder weights = DoubleStream.builder();
    for (int area = 0; area < sampleSizes.length; area++) {
      sample(area, score, random, sampled, weights);
    }
    int[] units = sampled.build().toArray();
    Records all =
        new Records(
            units,
            Arrays.stream(units).map(owner).toArray(),
            linker.samplesRespondents ? NewVectors.pick(partners, units) : units,
            weights.build().toArray());
    long auditSeed = random.nextLong();
    boolean[] lost = new boolean[units.length];
    if (linker.missed.isPresent()) {
      IntToDoubleFunction chance = linker.missed.get().chances(register);
      for (int row = 0; row < units.length; row++) {
        lost[row] = random.nextDouble() < chance.applyAsDouble(all.owners[row]);
      }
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
    if (selection == 0) {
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
                unit -> Math.exp(selection * Huber.clip(score.applyAsDouble(unit), LARGEST_SCORE)))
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
