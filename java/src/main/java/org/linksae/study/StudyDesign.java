package org.linksae.study;

import java.util.Arrays;
import java.util.function.Function;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.RandomStream;

/** How a replicate's data arise: a population, its linkage errors, then a sample by area. */
public final class StudyDesign {
  /** One replicate's population, and the units sampled with the owner of each one's response. */
  record Draw(Register register, int[] units, int[] owners, long auditSeed) {
    UnitData data(boolean correctLinks) {
      Covariates sampled = register.covariates.pick(units);
      double[] response = NewVectors.pick(register.response, correctLinks ? units : owners);
      return UnitData.of(
          Sample.of(response, sampled, NewVectors.pick(register.area, units)), register.summary);
    }
  }

  private final Function<RandomStream, Register> populations;
  private final Scrambler scrambler;
  private final Groups areas;
  private final int[] sampleSizes;

  public StudyDesign(
      Function<RandomStream, Register> populations,
      int[] area,
      Scrambler scrambler,
      int[] sampleSizes) {
    this.populations = populations;
    this.scrambler = scrambler;
    this.sampleSizes = sampleSizes;
    areas = new Groups(area);
  }

  int[] sampleSizes() {
    return sampleSizes;
  }

  Draw draw(RandomStream random) {
    Register register = populations.apply(random);
    int[] owners = scrambler.owners(random);
    int[] units = new int[Arrays.stream(sampleSizes).sum()];
    int filled = 0;
    for (int area = 0; area < sampleSizes.length; area++) {
      int[] sampled = areas.draw(area, sampleSizes[area], random);
      System.arraycopy(sampled, 0, units, filled, sampled.length);
      filled += sampled.length;
    }
    return new Draw(register, units, NewVectors.pick(owners, units), random.nextLong());
  }
}
