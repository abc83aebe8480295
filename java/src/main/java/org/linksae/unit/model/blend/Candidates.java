package org.linksae.unit.model.blend;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.linksae.LinksaeException;
import org.linksae.data.Notice;
import org.linksae.data.Settings;
import org.linksae.linkage.InAreaDesign;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.mismatch.InAreaMixture;
import org.linksae.unit.model.quadrature.QuadratureFit;
import org.linksae.unit.model.quadrature.QuadratureModel;

/**
 * The fits to be blended.
 *
 * @param uncorrected fitted to the linked records as if all links were right
 * @param corrected the {@link InAreaMixture} unless it failed, then its tilted form if that was
 *     asked for and did not fail
 * @param failed whether the next in that list failed
 */
public record Candidates(LikelihoodFit uncorrected, List<QuadratureFit> corrected, boolean failed) {
  /** The uncorrected fit, the mixture and its tilted form. */
  public static final int COUNT = 3;

  /** The score statistic past which the scale is tilted: three standard errors. */
  private static final double CRITICAL_SCORE = 9;

  public static QuadratureModel mixture(InAreaDesign links, boolean tilted) {
    return new QuadratureModel(design -> new InAreaMixture(design, links, tilted));
  }

  /**
   * Fits them, unless the linked sample brings their parameters. {@code all} is the design of all
   * records.
   */
  public static Candidates fit(
      UnitModel<LikelihoodFit> plain,
      UnitDesign linked,
      InAreaDesign links,
      UnitDesign all,
      Settings settings,
      Execution execution) {
    List<QuadratureFit> corrected = new ArrayList<>();
    if (linked.sample().fittedParameters().length > 0) {
      double[][] parts = NewVectors.unpacked(linked.sample().fittedParameters());
      for (int index = 2; index < parts.length; index++) {
        corrected.add(mixture(links, index > 2).at(all, parts[index], execution));
      }
      return new Candidates(plain.at(linked, parts[1], execution), corrected, parts[0][0] > 0);
    }
    LikelihoodFit uncorrected = plain.fit(linked, settings, execution);
    Optional<QuadratureFit> even =
        attempt(
            () -> mixture(links, false).fit(all, new double[0], settings, execution),
            Candidates::isUsable);
    if (even.isEmpty()) {
      return new Candidates(uncorrected, corrected, true);
    }
    corrected.add(even.get());
    double[] parameters = even.get().parameters();
    int free = parameters.length - even.get().coefficients().length;
    double[] start =
        NewVectors.joined(
            Arrays.copyOf(Arrays.copyOf(parameters, free), free + 1),
            Arrays.copyOfRange(parameters, free, parameters.length));
    QuadratureModel tilted = mixture(links, true);
    if (tilted.scoreOfLast(all, start, execution) < CRITICAL_SCORE) {
      return new Candidates(uncorrected, corrected, false);
    }
    attempt(() -> tilted.fit(all, start, settings, execution), Candidates::isUsable)
        .ifPresent(corrected::add);
    return new Candidates(uncorrected, corrected, corrected.size() == 1);
  }

  /** Returns a fit, or nothing if the data defeat it. */
  public static <T> Optional<T> attempt(Supplier<T> fit, Predicate<T> isUsable) {
    try {
      return Optional.of(fit.get()).filter(isUsable);
    } catch (LinksaeException unusable) {
      return Optional.empty();
    }
  }

  private static boolean isUsable(QuadratureFit fit) {
    return fit.outcome().converged() && Vectors.allFinite(fit.uncertainty().coefficients().data);
  }

  /** Returns the fits, the uncorrected one first. */
  public List<LikelihoodFit> all() {
    return Stream.concat(Stream.of(uncorrected), corrected.stream()).toList();
  }

  public double[] parameters() {
    return NewVectors.packed(
        Stream.concat(
                Stream.of(new double[] {failed ? 1 : 0}),
                all().stream().map(LikelihoodFit::parameters))
            .toArray(double[][]::new));
  }

  public FixedPoint.Outcome outcome() {
    return new FixedPoint.Outcome(
        uncorrected.outcome().converged(),
        all().stream().mapToInt(fit -> fit.outcome().iterations()).max().orElseThrow());
  }

  /**
   * Returns how far, from 0 to 1, the scale is from even: g^2. The mixtures' own MSEs are then too
   * small, since their largest errors are not normal.
   */
  double doubt() {
    if (corrected.size() < 2) {
      return failed ? 1 : 0;
    }
    double[] own = corrected.get(1).own();
    return Math.min(1, Math.pow(own[own.length - 1], 2));
  }

  public List<Notice> notices() {
    if (!failed) {
      return List.of();
    }
    return List.of(
        Notice.of(
            corrected.isEmpty()
                ? "The correction for wrong links could not be fitted, so it has no weight: the estimates are the uncorrected ones, from the linked records alone. Give the mismatch rate, mark safe links, simplify the model or raise `max_iterations`."
                : "The correction with a varying error scale could not be fitted, so it has no weight."));
  }
}
