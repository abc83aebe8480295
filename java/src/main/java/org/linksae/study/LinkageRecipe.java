package org.linksae.study;

import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.linkage.UnlinkedRecords;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.RandomStream;

/** A linkage model stated for all units of a population, to be cut down to each sample. */
public final class LinkageRecipe {
  /** Given rates. With audit sizes, each replicate sees only its own audit's estimates of them. */
  public record Rates(double[] values, int[] auditSizes) {
    double[] seenIn(StudyDesign.Draw draw) {
      double[] seen = values.clone();
      for (int rate = 0; rate < auditSizes.length; rate++) {
        int size = auditSizes[rate];
        int wrong = new RandomStream(draw.auditSeed(), rate).nextBinomial(size, values[rate]);
        // A rate of 1 is not allowed, so an audit of all wrong links counts half a right one.
        seen[rate] = Math.min(wrong, size - 0.5) / size;
      }
      return seen;
    }
  }

  private final BiFunction<LinkageRecipe, StudyDesign.Draw, Linkage> cut;

  private LinkageRecipe(BiFunction<LinkageRecipe, StudyDesign.Draw, Linkage> cut) {
    this.cut = cut;
  }

  public static LinkageRecipe correct() {
    return new LinkageRecipe((recipe, draw) -> Linkage.correct());
  }

  public static LinkageRecipe exchangeable(
      int[] cell, int[] rateOfCell, Rates rates, boolean damped) {
    return new LinkageRecipe(
        (recipe, draw) ->
            ExchangeableLinkage.of(
                    draw.register().cells(recipe, cell),
                    NewVectors.pick(cell, draw.units()),
                    rateOfCell,
                    rates.seenIn(draw))
                .withAuditSizes(rates.auditSizes())
                .withDamping(damped));
  }

  public static LinkageRecipe knownMixture(int[] rateOfUnit, Rates rates) {
    return new LinkageRecipe(
        (recipe, draw) ->
            MixtureLinkage.known(
                NewVectors.pick(rates.seenIn(draw), NewVectors.pick(rateOfUnit, draw.units()))));
  }

  public static LinkageRecipe mixtureByBlock(int[] block) {
    return new LinkageRecipe(
        (recipe, draw) -> MixtureLinkage.byBlock(NewVectors.pick(block, draw.units())));
  }

  public static LinkageRecipe logisticMixture(double[][] predictors) {
    return new LinkageRecipe(
        (recipe, draw) -> MixtureLinkage.logistic(NewVectors.pick(predictors, draw.units())));
  }

  /** Returns this mixture with the links of these units, given in order, taken to be right. */
  public LinkageRecipe withSafeUnits(int[] safe) {
    return new LinkageRecipe(
        (recipe, draw) ->
            ((MixtureLinkage) linkage(draw))
                .withSafeRows(
                    IntStream.range(0, draw.units().length)
                        .filter(row -> Arrays.binarySearch(safe, draw.units()[row]) >= 0)
                        .toArray()));
  }

  /** Returns the blend whose rates are those of this mixture. */
  public LinkageRecipe blended(boolean usesUnlinked) {
    return new LinkageRecipe(
        (recipe, draw) -> {
          int[] area = draw.register().area;
          AutoLinkage auto =
              AutoLinkage.of(
                  (MixtureLinkage) linkage(draw),
                  draw.register().cells(recipe, area),
                  NewVectors.pick(area, draw.units()));
          int[] unlinked = NewVectors.pick(area, draw.unlinked().units());
          return !usesUnlinked
              ? auto
              : auto.withUnlinked(
                  UnlinkedRecords.of(draw.response(draw.unlinked()), unlinked, unlinked)
                      .withWeights(draw.weighted() ? draw.unlinked().weights() : new double[0]));
        });
  }

  Linkage linkage(StudyDesign.Draw draw) {
    return cut.apply(this, draw);
  }
}
