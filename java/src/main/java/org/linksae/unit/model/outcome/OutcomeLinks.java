package org.linksae.unit.model.outcome;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.linksae.LinksaeException;
import org.linksae.data.PopulationRows;
import org.linksae.data.Sample;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.ExchangeableDesign;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.MismatchModel;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.linkage.RivalDesign;
import org.linksae.unit.model.UnitDesign;

/** Which links may be wrong, and from which cell they then take their responses. */
public final class OutcomeLinks {
  /** By unit. */
  final int[] cells;

  final boolean[] isLinked;
  final RivalDesign rivals;

  /** Null where the records without a link take their cells' donors as they are. */
  final @Nullable UnlinkedTilt tilt;

  /** By cell; empty until {@link #withDonors}. */
  final DonorPool[] donors;

  /** Null where the rates are those of the design's exchangeable errors. */
  private final @Nullable MismatchModel rates;

  private OutcomeLinks(
      int[] cells,
      boolean[] isLinked,
      RivalDesign rivals,
      @Nullable MismatchModel rates,
      @Nullable UnlinkedTilt tilt,
      DonorPool... donors) {
    this.cells = cells;
    this.isLinked = isLinked;
    this.rivals = rivals;
    this.rates = rates;
    this.tilt = tilt;
    this.donors = donors;
  }

  public static OutcomeLinks of(Sample sample, ExchangeableLinkage linkage) {
    boolean[] isLinked = new boolean[sample.size()];
    Arrays.fill(isLinked, true);
    return new OutcomeLinks(
        sample.toUnits(linkage.cellOfRow()), isLinked, RivalDesign.none(sample), null, null);
  }

  public static OutcomeLinks of(InAreaDesign design, AutoLinkage linkage) {
    int[] cells =
        IntStream.concat(
                Arrays.stream(linkage.cellOfRow()), Arrays.stream(linkage.unlinked().cell()))
            .toArray();
    boolean[] isLinked = new boolean[cells.length];
    for (int unit = 0; unit < isLinked.length; unit++) {
      isLinked[unit] = design.isLinked(unit);
    }
    return new OutcomeLinks(
        design.sample().toUnits(cells), isLinked, design.rivals(), design.rates(), null);
  }

  /** A link to any other unit of a cell is, with a little more chance, one to any of its units. */
  MismatchModel rates(UnitDesign design) {
    if (rates != null) {
      return rates;
    }
    ExchangeableDesign errors = design.linkage();
    double[] byUnit = new double[cells.length];
    for (int unit = 0; unit < byUnit.length && errors != null; unit++) {
      byUnit[unit] = Math.min(MismatchModel.MOST_RATE, 1 - errors.retained(unit));
    }
    return MixtureLinkage.known(design.sample().toRows(byUnit)).model(design.sample());
  }

  /** Returns the same records, with every link that was found taken to be right. */
  OutcomeLinks trusted(Sample sample) {
    return new OutcomeLinks(
        cells,
        isLinked,
        rivals,
        MixtureLinkage.known(new double[cells.length]).model(sample),
        tilt,
        donors);
  }

  OutcomeLinks withDonors(DonorPool[] pools) {
    return new OutcomeLinks(cells, isLinked, rivals, rates, tilt, pools);
  }

  OutcomeLinks withTilt(UnlinkedTilt found) {
    return new OutcomeLinks(cells, isLinked, rivals, rates, found, donors);
  }

  /** Returns a candidate's probability, given that one of the unit's is right. */
  double share(int unit, int rank) {
    return rivals.count(unit) == 0 ? 1 : Math.exp(rivals.logShare(unit, rank));
  }

  /**
   * Reads the donors at these coefficients. If rows have no cells, an area's cells share its own.
   */
  OutcomeLinks withDonors(Sample sample, PopulationRows population, double[] pilot, double width) {
    int[] firstCells = new int[sample.areaCount() + 1];
    Arrays.setAll(firstCells, area -> sample.count(area) > 0 ? cells[sample.start(area)] : -1);
    DonorPool[] pools = new DonorPool[Arrays.stream(cells).max().orElseThrow() + 1];
    RowDigest digest = new RowDigest(pools.length, pilot, width);
    population.forEachRun(
        run ->
            digest.add(
                run.covariates().in(sample.basis()),
                run.cell().length > 0
                    ? run.cell()
                    : Arrays.stream(run.area())
                        .map(area -> firstCells[Math.min(area, sample.areaCount())])
                        .toArray(),
                run.counts()));
    Arrays.setAll(pools, cell -> DonorPool.of(digest.take(cell), pilot));
    for (int area = 0; area < sample.areaCount(); area++) {
      for (int unit = sample.start(area); unit < sample.end(area); unit++) {
        if (pools[cells[unit]].shares().length == 0) {
          pools[cells[unit]] = pools[firstCells[area]];
        }
      }
    }
    LinksaeException.refuse(
        sample.areaCount(),
        area -> firstCells[area] >= 0 && pools[firstCells[area]].shares().length == 0,
        "The population has no rows in {areas}, from which its wrong links could come.");
    return withDonors(pools);
  }
}
