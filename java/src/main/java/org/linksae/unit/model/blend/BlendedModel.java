package org.linksae.unit.model.blend;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.linksae.LinksaeException;
import org.linksae.data.FittedState;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.InAreaDesign;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.Solution;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.mismatch.InAreaMixture;
import org.linksae.unit.model.quadrature.QuadratureFit;
import org.linksae.unit.model.quadrature.QuadratureModel;

/**
 * The model of an {@link AutoLinkage}: the uncorrected fit and its corrections, to be weighed. The
 * design that it is given is that of the linked records.
 *
 * @param plain the uncorrected model
 * @param all the design of all records
 */
public record BlendedModel<F extends Solution>(
    UnitModel<LikelihoodFit> plain, InAreaDesign links, UnitDesign all, Scale<F> scale)
    implements UnitModel<BlendedFit<F>> {
  /** The score statistic past which the error scale is tilted: three standard errors. */
  private static final double CRITICAL_SCORE = 9;

  private static final List<Candidate.Kind> KINDS = List.of(Candidate.Kind.values());
  private static final double[] COLD = {};

  /** The scale of the response on which the candidates hold. */
  public interface Scale<F extends Solution> {
    /** The response's own. */
    Scale<LikelihoodFit> AS_GIVEN =
        new Scale<>() {
          @Override
          public UnitModel<LikelihoodFit> of(
              Candidate.Kind kind, UnitModel<LikelihoodFit> model, Optional<LikelihoodFit> leader) {
            return model;
          }

          @Override
          public LikelihoodFit likelihood(LikelihoodFit fit) {
            return fit;
          }

          @Override
          public boolean mayTilt() {
            return true;
          }
        };

    /** Returns a candidate's model on this scale, which any leading fit has chosen for all. */
    UnitModel<F> of(Candidate.Kind kind, UnitModel<LikelihoodFit> model, Optional<F> leader);

    LikelihoodFit likelihood(F fit);

    boolean mayTilt();
  }

  public static <F extends Solution> BlendedModel<F> of(
      UnitModel<LikelihoodFit> plain,
      Sample linked,
      AutoLinkage linkage,
      UnitTerms terms,
      Scale<F> scale) {
    InAreaDesign links = new InAreaDesign(linked, linkage);
    return new BlendedModel<>(
        plain, links, UnitDesign.of(links.sample(), linkage, links.terms(terms)), scale);
  }

  public static QuadratureModel mixture(InAreaDesign links, boolean tilted) {
    return new QuadratureModel(design -> new InAreaMixture(design, links, tilted));
  }

  private UnitModel<F> model(Candidate.Kind kind, Optional<Candidate<F>> leader) {
    return scale.of(
        kind,
        kind == Candidate.Kind.UNCORRECTED
            ? plain
            : mixture(links, kind == Candidate.Kind.IN_AREA_SCALED),
        leader.map(Candidate::fit));
  }

  private UnitDesign design(Candidate.Kind kind, UnitDesign linked) {
    return kind == Candidate.Kind.UNCORRECTED ? linked : all;
  }

  private Candidate<F> candidate(
      Candidate.Kind kind, Optional<Candidate<F>> leader, Function<UnitModel<F>, F> fitting) {
    UnitModel<F> model = model(kind, leader);
    F fit = fitting.apply(model);
    return new Candidate<>(kind, model, fit, scale.likelihood(fit));
  }

  /** The even mixture leads. Which candidates there are depends on the data, so none is a start. */
  @Override
  public BlendedFit<F> fit(
      UnitDesign linked, double[] start, Settings settings, Execution execution) {
    Optional<Candidate<F>> even =
        attempt(Candidate.Kind.IN_AREA, model -> model.fit(all, COLD, settings, execution));
    List<Candidate<F>> candidates = new ArrayList<>();
    candidates.add(
        candidate(
            Candidate.Kind.UNCORRECTED,
            even,
            model -> model.fit(linked, COLD, settings, execution)));
    even.ifPresent(candidates::add);
    boolean failed = even.isEmpty();
    if (even.isPresent() && scale.mayTilt()) {
      double[] untilted = untilted(even.get().likelihood());
      if (!(mixture(links, true).scoreOfLast(all, untilted, execution) < CRITICAL_SCORE)) {
        Optional<Candidate<F>> tilted =
            attempt(
                Candidate.Kind.IN_AREA_SCALED,
                model -> model.fit(all, untilted, settings, execution));
        tilted.ifPresent(candidates::add);
        failed = tilted.isEmpty();
      }
    }
    return new BlendedFit<>(links, candidates, failed, List.of());
  }

  /** Puts a tilt of zero before what the mixture holds at the end. */
  private static double[] untilted(LikelihoodFit even) {
    double[] parameters = even.parameters();
    int free = parameters.length - ((QuadratureFit) even).units().held().length;
    return NewVectors.joined(
        Arrays.copyOf(Arrays.copyOf(parameters, free), free + 1),
        Arrays.copyOfRange(parameters, free, parameters.length));
  }

  /** Returns a correction, or nothing if the data defeat it. */
  private Optional<Candidate<F>> attempt(Candidate.Kind kind, Function<UnitModel<F>, F> fitting) {
    try {
      return Optional.of(candidate(kind, Optional.empty(), fitting))
          .filter(one -> one.fit().outcome().converged())
          .filter(one -> Vectors.allFinite(one.likelihood().uncertainty().coefficients().data));
    } catch (LinksaeException unusable) {
      return Optional.empty();
    }
  }

  @Override
  public BlendedFit<F> at(UnitDesign linked, double[] parameters, Execution execution) {
    List<double[]> parts = parts(parameters);
    List<Candidate<F>> candidates = new ArrayList<>();
    for (Candidate.Kind kind : KINDS.subList(1, KINDS.size())) {
      double[] own = parts.get(1 + KINDS.indexOf(kind));
      if (own.length > 0) {
        candidates.add(candidate(kind, Optional.empty(), model -> model.at(all, own, execution)));
      }
    }
    candidates.add(
        0,
        candidate(
            Candidate.Kind.UNCORRECTED,
            candidates.stream().findFirst(),
            model -> model.at(linked, parts.get(1), execution)));
    List<Blend> blends = parts.stream().skip(1 + KINDS.size()).map(Blend::unpack).toList();
    return new BlendedFit<>(links, candidates, parts.get(0)[0] > 0, blends);
  }

  /**
   * Unpacks {@link BlendedFit#parameters}, or those of a saved fit of format 2. There, means had no
   * empty parts and no blend; indicators had no flag of failure and no tilted candidate.
   */
  private static List<double[]> parts(double[] parameters) {
    List<double[]> parts = new ArrayList<>(List.of(NewVectors.unpacked(parameters)));
    if (parts.get(0).length > 1) {
      parts.add(2, COLD);
      parts.add(0, new double[] {parts.get(1).length == 0 ? 1 : 0});
    }
    while (parts.size() <= KINDS.size()) {
      parts.add(COLD);
    }
    return parts;
  }

  @Override
  public FittedState state(UnitDesign linked, double[] parameters) {
    List<double[]> parts = parts(parameters);
    FittedState state = FittedState.NONE.with("correction_failed", parts.get(0));
    for (Candidate.Kind kind : KINDS) {
      double[] own = parts.get(1 + KINDS.indexOf(kind));
      if (own.length > 0) {
        state =
            state.with(
                kind.label(), model(kind, Optional.empty()).state(design(kind, linked), own));
      }
    }
    for (int number = 1; number + KINDS.size() < parts.size(); number++) {
      state = state.with("blend" + number, Blend.unpack(parts.get(number + KINDS.size())).state());
    }
    return state;
  }

  @Override
  public double[] parameters(UnitDesign linked, FittedState state) {
    List<double[]> parts = new ArrayList<>(List.of(state.get("correction_failed")));
    for (Candidate.Kind kind : KINDS) {
      FittedState own = state.part(kind.label());
      parts.add(
          own.isEmpty() && kind != Candidate.Kind.UNCORRECTED
              ? COLD
              : model(kind, Optional.empty()).parameters(design(kind, linked), own));
    }
    for (int number = 1; !state.part("blend" + number).isEmpty(); number++) {
      parts.add(Blend.of(state.part("blend" + number)).packed());
    }
    return NewVectors.packed(parts.toArray(double[][]::new));
  }
}
