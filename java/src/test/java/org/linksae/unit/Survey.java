package org.linksae.unit;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.CellMoments;
import org.linksae.linkage.Cells;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.linkage.RivalLinks;
import org.linksae.linkage.UnlinkedRecords;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Normal;

/** A sample of 8 from each area of 40 units, with y = 10 + 3 x + u + e and variances 1 and 2. */
public final class Survey {
  public static final int SIZE = 40;
  public static final int SAMPLED = 8;
  public static final double RATE = 0.2;

  public final Covariates register;
  public final int[] registerArea;
  public final double[] x;
  public final double[] y;
  public final double[] weights;
  public final double[] multipliers;
  public final int[] area;
  private final int[] clusters;

  /**
   * Takes whether links go wrong within areas, the scale of a random slope, and the order of the
   * rows.
   */
  public Survey(int areas, boolean mislinked, double slopeScale, boolean reversed) {
    Random random = new Random(1);
    registerArea = IntStream.range(0, areas * SIZE).map(unit -> unit / SIZE).toArray();
    double[] allX = new double[registerArea.length];
    double[] allY = new double[allX.length];
    double effect = 0;
    double slope = 0;
    for (int unit = 0; unit < allX.length; unit++) {
      effect = unit % SIZE > 0 ? effect : random.nextGaussian();
      slope = unit % SIZE > 0 ? slope : 3 + slopeScale * random.nextGaussian();
      allX[unit] = 2 * random.nextGaussian();
      allY[unit] = 10 + slope * allX[unit] + effect + Math.sqrt(2) * random.nextGaussian();
    }
    int count = areas * SAMPLED;
    x = new double[count];
    y = new double[count];
    weights = new double[count];
    multipliers = new double[count];
    area = new int[count];
    clusters = new int[count];
    for (int index = 0; index < count; index++) {
      int row = reversed ? count - 1 - index : index;
      int unit = index / SAMPLED * SIZE + index % SAMPLED;
      area[row] = registerArea[unit];
      clusters[row] = 3 * area[row] + index % SAMPLED % 3;
      x[row] = allX[unit];
      y[row] = allY[random.nextDouble() < RATE && mislinked ? unit + SAMPLED : unit];
      weights[row] = 1 + 4 * random.nextDouble();
      multipliers[row] = Math.exp(random.nextGaussian() / 2);
    }
    register = withIntercept(allX);
  }

  private static Covariates withIntercept(double[] values) {
    return Covariates.of(NewVectors.filled(values.length, 1), values);
  }

  public Sample sample() {
    return Sample.of(y, withIntercept(x), area);
  }

  /** Returns each row's cluster. An area has three, whose rows lie apart. */
  public int[] clusters() {
    return clusters.clone();
  }

  /** Adds an effect with variance 1 to each cluster's responses. */
  public Survey withClusterEffects() {
    double[] effects = new Random(2).doubles(3L * registerArea.length / SIZE).toArray();
    for (int row = 0; row < y.length; row++) {
      y[row] += Normal.quantile(effects[clusters[row]]);
    }
    return this;
  }

  public UnitData data() {
    return data(sample());
  }

  public UnitData data(Sample sample) {
    return UnitData.of(sample, CellMoments.summarise(register, registerArea));
  }

  /** Returns the x of a row's 0 to 3 rivals. They are near its own, so that they stay in doubt. */
  public double[] rivalsOf(int row) {
    return IntStream.range(0, row % 4).mapToDouble(k -> x[row] + Math.sin(row + 2 * k)).toArray();
  }

  /** A row's own pair has the probability 0.8, and its rival k has 0.2 (k + 1). */
  public RivalLinks rivals() {
    int[] rows =
        IntStream.range(0, x.length)
            .flatMap(row -> IntStream.range(0, row % 4).map(k -> row))
            .toArray();
    double[] values =
        IntStream.range(0, x.length)
            .mapToObj(this::rivalsOf)
            .flatMapToDouble(Arrays::stream)
            .toArray();
    double[] probabilities =
        IntStream.range(0, x.length)
            .flatMap(row -> IntStream.rangeClosed(1, row % 4))
            .mapToDouble(rank -> 0.2 * rank)
            .toArray();
    return RivalLinks.of(rows, withIntercept(values))
        .withProbabilities(NewVectors.filled(x.length, 0.8), probabilities);
  }

  public ExchangeableLinkage exchangeable() {
    Cells cells = Cells.ofUnits(register, registerArea);
    return ExchangeableLinkage.of(cells, area, new int[cells.count()], new double[] {RATE});
  }

  /**
   * Takes how the rates are modelled, and adds one record without a link to each of the first
   * areas.
   */
  public AutoLinkage auto(MixtureLinkage rates, int unlinked, boolean weighted) {
    int[] areas = IntStream.range(0, unlinked).toArray();
    double[] response = Arrays.stream(areas).mapToDouble(code -> 4 + 3.5 * code).toArray();
    return AutoLinkage.of(rates, Cells.ofUnits(register, registerArea), area)
        .withUnlinked(
            UnlinkedRecords.of(response, areas, areas)
                .withWeights(NewVectors.filled(weighted ? unlinked : 0, 2)));
  }
}
