package org.linksae.unit.model.blend;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.linksae.data.Notice;
import org.linksae.linkage.InAreaDesign;
import org.linksae.numeric.FixedPoint;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.model.Solution;
import org.linksae.unit.model.mismatch.InAreaMixture;
import org.linksae.unit.model.mismatch.WrongLinks;
import org.linksae.unit.model.quadrature.QuadratureFit;

/**
 * A fitted {@link BlendedModel}.
 *
 * @param candidates the uncorrected one, and then each correction that was tried and did not fail
 * @param failed whether the last correction that was tried failed
 * @param blends for each kind of value that is predicted, the candidates' weights; empty until they
 *     are found. They belong to the population that was linked, so a prediction for another keeps
 *     them.
 */
public record BlendedFit<F extends Solution>(
    InAreaDesign links, List<Candidate<F>> candidates, boolean failed, List<Blend> blends)
    implements Solution {
  /** Of the uncorrected fit's unit variance. */
  private static final double ALL_BUT_EXACT = 0.01;

  public Candidate<F> uncorrected() {
    return candidates.get(0);
  }

  public List<Candidate<F>> corrected() {
    return candidates.subList(1, candidates.size());
  }

  /** Returns the fit after its corrections have failed in some later step. */
  public BlendedFit<F> withoutCorrections() {
    return new BlendedFit<>(links, List.of(uncorrected()), true, List.of());
  }

  /** Returns the fit with blends for so many kinds of value, which are found unless it has them. */
  public BlendedFit<F> weighed(int kinds, IntFunction<Blend> weigh) {
    return blends.size() == kinds
        ? this
        : new BlendedFit<>(
            links, candidates, failed, IntStream.range(0, kinds).mapToObj(weigh).toList());
  }

  /** Returns a blend's weight for each {@link Candidate.Kind}, in their order. */
  public double[] weightsByKind(Blend blend) {
    return Arrays.stream(Candidate.Kind.values())
        .mapToDouble(kind -> indexOf(kind) < 0 ? 0 : blend.weights()[indexOf(kind)])
        .toArray();
  }

  private int indexOf(Candidate.Kind kind) {
    return candidates.stream().map(Candidate::kind).toList().indexOf(kind);
  }

  /** Packs whether a correction failed, each kind's parameters or nothing, and the blends. */
  @Override
  public double[] parameters() {
    List<double[]> parts = new ArrayList<>(List.of(new double[] {failed ? 1 : 0}));
    for (Candidate.Kind kind : Candidate.Kind.values()) {
      parts.add(
          indexOf(kind) < 0 ? new double[0] : candidates.get(indexOf(kind)).fit().parameters());
    }
    blends.forEach(blend -> parts.add(blend.packed()));
    return NewVectors.packed(parts.toArray(double[][]::new));
  }

  @Override
  public FixedPoint.Outcome outcome() {
    return new FixedPoint.Outcome(
        uncorrected().fit().outcome().converged(),
        candidates.stream().mapToInt(one -> one.fit().outcome().iterations()).max().orElseThrow());
  }

  /** Returns the {@link WrongLinks#side} of the mixture. */
  double side() {
    return corrected().isEmpty()
        ? 0
        : ((InAreaMixture) ((QuadratureFit) corrected().get(0).likelihood()).units())
            .others()
            .held()
            .side();
  }

  /**
   * Returns the weights by which to report parameters. Right links that fit all but exactly settle
   * those, whatever the proxies make of the areas' means.
   */
  public Blend ofParameters(Blend blend) {
    double mixed = candidates.get(blend.leadingCorrection()).likelihood().variances().unit();
    boolean isExact = mixed < ALL_BUT_EXACT * uncorrected().likelihood().variances().unit();
    return isExact ? blend.corrected() : blend;
  }

  /** Returns how far, from 0 to 1, the error scale is from even: g^2. */
  double tilt() {
    int tilted = indexOf(Candidate.Kind.IN_AREA_SCALED);
    if (tilted < 0) {
      return failed ? 1 : 0;
    }
    double[] own = ((QuadratureFit) candidates.get(tilted).likelihood()).own();
    return Math.min(1, Math.pow(own[own.length - 1], 2));
  }

  public List<Notice> notices() {
    if (!failed) {
      return List.of();
    }
    return List.of(
        Notice.of(
            corrected().isEmpty()
                ? "The correction for wrong links could not be fitted, so it has no weight: the estimates are the uncorrected ones, from the linked records alone. Give the mismatch rate, mark safe links, simplify the model or raise `max_iterations`."
                : "The correction with a varying error scale could not be fitted, so it has no weight."));
  }
}
