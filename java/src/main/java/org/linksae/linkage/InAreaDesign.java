package org.linksae.linkage;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.Clustering;
import org.linksae.data.Covariates;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;

/**
 * A sample joined with its unlinked records, and the distribution of x'b in each of its areas.
 * Nothing here but the sample depends on the response.
 */
@Internal
public final class InAreaDesign {
  private final Sample sample;
  private final int linkedCount;
  private final double[] unlinkedWeights;
  private final int[] unlinkedClusters;
  private final MismatchModel rates;
  private final boolean hidesRates;
  private final int[] cellOfArea;
  private final double[] sizes;
  private final Covariates means;
  private final CellSpread spread;
  private final RivalDesign rivals;

  public InAreaDesign(Sample linked, AutoLinkage linkage) {
    UnlinkedRecords unlinked = linkage.unlinked();
    linkedCount = linked.size();
    unlinkedWeights = unlinked.weights();
    unlinkedClusters = unlinked.clusters();
    Covariates cellMeans = linkage.cells().summary().means().in(linked.basis());
    spread =
        new CellSpread(linked, linkage.cells(), linked.toUnits(linkage.cellOfRow()), cellMeans);
    sample =
        unlinked.cell().length == 0
            ? linked.withResponse(linked.response())
            : linked.withMore(
                unlinked.response(), cellMeans.pick(unlinked.cell()), unlinked.area());

    int[] cellOfUnit =
        sample.toUnits(
            IntStream.concat(Arrays.stream(linkage.cellOfRow()), Arrays.stream(unlinked.cell()))
                .toArray());
    cellOfArea = new int[sample.areaCount()];
    Arrays.setAll(cellOfArea, area -> sample.count(area) == 0 ? 0 : cellOfUnit[sample.start(area)]);
    LinksaeException.refuse(
        cellOfArea.length,
        area ->
            Arrays.stream(cellOfUnit, sample.start(area), sample.end(area))
                .anyMatch(cell -> cell != cellOfArea[area]),
        "The records of {areas} must share one cell.");
    sizes = NewVectors.pick(linkage.cells().summary().sizes(), cellOfArea);
    means = cellMeans.pick(cellOfArea);
    rivals = new RivalDesign(sample, linkedCount, linkage.rivals());
    MismatchModel asked = linkage.rates().model(sample, unlinked.cell().length);
    hidesRates = asked.parameterCount() > 0 && !differsWithinAreas(cellMeans.pick(cellOfUnit));
    rates =
        hidesRates ? new KnownRates(new double[sample.size()], new boolean[sample.size()]) : asked;
  }

  private boolean differsWithinAreas(Covariates unitMeans) {
    Covariates own = sample.covariates();
    return differ(own.offset(), unitMeans.offset())
        || IntStream.range(0, own.width())
            .anyMatch(k -> differ(own.columns()[k], unitMeans.columns()[k]));
  }

  private static boolean differ(double[] values, double[] means) {
    return values.length > 0
        && Vectors.maxAbs(NewVectors.difference(values, means)) > 1e-6 * Vectors.maxAbs(values);
  }

  /**
   * Says whether the rates were to be estimated, but no covariate varies within an area. A wrong
   * link then changes nothing, so they are held at zero and stay unknown.
   */
  public boolean hidesRates() {
    return hidesRates;
  }

  /**
   * Returns all records. An unlinked one has its area's means for covariates, and follows the
   * area's linked ones.
   */
  public Sample sample() {
    return sample;
  }

  /** Returns the linked records' terms with the unlinked records' weights and clusters added. */
  public UnitTerms terms(UnitTerms linked) {
    LinksaeException.require(
        unlinkedWeights.length == (linked.weights().length == 0 ? 0 : sample.size() - linkedCount),
        "Give survey weights for all records, linked or not, or for none.");
    Clustering clusters = linked.clustering();
    LinksaeException.require(
        unlinkedClusters.length == (clusters.ofRow().length == 0 ? 0 : sample.size() - linkedCount),
        "Give clusters for all records, linked or not, or for none.");
    int[] ofRow =
        IntStream.concat(Arrays.stream(clusters.ofRow()), Arrays.stream(unlinkedClusters))
            .toArray();
    return linked
        .withWeights(NewVectors.joined(linked.weights(), unlinkedWeights))
        .withClustering(Clustering.of(ofRow).withPopulation(clusters.area(), clusters.sizes()));
  }

  public boolean isLinked(int unit) {
    return sample.rowOf(unit) < linkedCount;
  }

  public MismatchModel rates() {
    return rates;
  }

  /** Returns the covariate means, with a row for each area up to the last sampled one. */
  public Covariates means() {
    return means;
  }

  public double size(int area) {
    return sizes[area];
  }

  /** Returns the variance of x'b in each of those areas. */
  public double[] spreads(double[] coefficients) {
    return NewVectors.pick(spread.at(coefficients), cellOfArea);
  }

  /** Returns the same for a combination of the covariates without any offset. */
  public double[] spreadsOfColumns(double[] factors) {
    return NewVectors.pick(spread.at(factors, 0), cellOfArea);
  }

  /** Returns the mean of that over the records. */
  public double meanSpreadOfColumns(double[] factors) {
    return overRecords(spreadsOfColumns(factors));
  }

  /** Returns the mean of the {@link #spreads} over the records. */
  public double meanSpread(double[] coefficients) {
    return overRecords(spreads(coefficients));
  }

  private double overRecords(double[] byArea) {
    double sum = 0;
    for (int area = 0; area < byArea.length; area++) {
      sum += sample.count(area) * byArea[area];
    }
    return sum / sample.size();
  }

  /** Returns the covariance of a combination of the columns with x'b, within the records' areas. */
  public double meanCovariance(double[] factors, double[] coefficients) {
    double apart = meanSpread(NewVectors.difference(coefficients, factors));
    return (meanSpreadOfColumns(factors) + meanSpread(coefficients) - apart) / 2;
  }

  public double squaredCorrelation(double[] factors, double[] coefficients) {
    return Math.pow(meanCovariance(factors, coefficients), 2)
        / (meanSpreadOfColumns(factors) * meanSpread(coefficients));
  }

  public RivalDesign rivals() {
    return rivals;
  }

  public boolean hasUnlinked() {
    return linkedCount < sample.size();
  }
}
