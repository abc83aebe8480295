package org.linksae.unit.model.outcome;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.linksae.data.FittedState;
import org.linksae.data.Notice;
import org.linksae.data.PopulationRows;
import org.linksae.data.Settings;
import org.linksae.linkage.MismatchModel;
import org.linksae.numeric.NewVectors;
import org.linksae.numeric.Vectors;
import org.linksae.resampling.Execution;
import org.linksae.unit.model.UnitDesign;

/**
 * Settles an {@link OutcomeModel} on a sample: its donors, whether it needs a penalty, and whether
 * its rates can be estimated.
 */
public record OutcomeSearch(
    UnitDesign design, PopulationRows population, Settings settings, Execution execution) {
  /** The bounds of the width of a bin of donors, in unit scales. */
  private static final double FINEST = 1.0 / 128;

  private static final double COARSEST = 0.5;

  /**
   * The move of the orthonormal coefficients below which the donors are not read again. Their mean
   * and spread follow it all the same.
   */
  private static final double SETTLED = 0.01;

  private static final int MOST_ROUNDS = 6;

  /** A fit that still moves this far in the last round has not converged. */
  private static final double UNSETTLED = 0.1;

  /** The names of what follows the model's own parameters. */
  private static final List<String> SETTLEMENTS = List.of("separated", "lacks_rates", "donors");

  /** What follows those. Older fits lack it, which is as if it were empty. */
  private static final List<String> LATER = List.of("unbounded", "unlinked_tilt");

  /**
   * The model, which refits any other response the same way, and its fit.
   *
   * @param separated the model columns that needed the penalty with all links right
   * @param unbounded those that needed it because of wrong links
   * @param lacksRates whether the rates were to be estimated, but are held at zero
   * @param isSettled whether the fit had stopped moving with its donors
   */
  public record Result(
      OutcomeModel model,
      OutcomeFit fit,
      int[] separated,
      int[] unbounded,
      boolean lacksRates,
      boolean isSettled) {
    public boolean converged() {
      return isSettled && fit.outcome().converged();
    }

    public double[] parameters() {
      OutcomeLinks links = model.links();
      return NewVectors.packed(
          fit.parameters(),
          Arrays.stream(separated).asDoubleStream().toArray(),
          new double[] {lacksRates ? 1 : 0},
          links == null ? new double[0] : DonorPool.packed(links.donors),
          Arrays.stream(unbounded).asDoubleStream().toArray(),
          links == null || links.tilt == null ? new double[0] : links.tilt.packed());
    }

    public FittedState state() {
      double[][] parts = NewVectors.unpacked(parameters());
      FittedState state = model.state(fit.design(), parts[0]);
      List<String> names = Stream.concat(SETTLEMENTS.stream(), LATER.stream()).toList();
      for (int at = 1; at < parts.length; at++) {
        state = state.with(names.get(at - 1), parts[at]);
      }
      return state;
    }

    public List<Notice> notices() {
      List<Notice> notices = new ArrayList<>();
      if (lacksRates) {
        notices.add(RateEvidence.notice());
      }
      if (separated.length > 0) {
        notices.add(Separation.notice(separated));
      }
      if (unbounded.length > 0) {
        notices.add(Separation.noticeOfLinks(unbounded));
      }
      return notices;
    }
  }

  /** Fits the model, unless the settings' state or these parameters are an earlier result's. */
  public Result run(OutcomeModel model, double[] known) {
    FittedState state = settings.fitted();
    if (!state.isEmpty()) {
      return restore(
          model,
          Stream.of(
                  Stream.of(model.parameters(design, state)),
                  SETTLEMENTS.stream().map(state::get),
                  LATER.stream()
                      .map(name -> state.names().contains(name) ? state.get(name) : new double[0]))
              .flatMap(parts -> parts)
              .toArray(double[][]::new));
    }
    if (known.length > 0) {
      return restore(model, NewVectors.unpacked(known));
    }
    OutcomeLinks links = model.links();
    Result pilot = plain(model.with(null));
    if (links == null) {
      return pilot;
    }
    MismatchModel rates = links.rates(design);
    if (rates.parameterCount() == 0) {
      return linked(pilot, links, false);
    }
    if (!model.family().isBinomial() || RateEvidence.hasContrast(rates, links)) {
      Result result = linked(pilot, links, false);
      if (RateEvidence.suffices(result.fit)) {
        return result;
      }
    }
    return linked(pilot, links.trusted(design.sample()), true);
  }

  private Result restore(OutcomeModel asked, double[][] parts) {
    int[] separated = columns(parts[1]);
    boolean lacksRates = parts[2][0] > 0;
    int[] unbounded = parts.length > 4 ? columns(parts[4]) : new int[0];
    OutcomeModel model = separated.length + unbounded.length > 0 ? asked.penalised() : asked;
    OutcomeLinks links = asked.links();
    if (links != null) {
      links = lacksRates ? links.trusted(design.sample()) : links;
      if (parts.length > 5 && parts[5].length > 0) {
        links = links.withTilt(UnlinkedTilt.unpack(parts[5]));
      }
      model = model.with(links.withDonors(DonorPool.unpack(parts[3])));
    }
    return new Rounds(model, model.at(design, parts[0], execution), 0)
        .result(separated, unbounded, lacksRates);
  }

  private static int[] columns(double[] stored) {
    return Arrays.stream(stored).mapToInt(column -> (int) column).toArray();
  }

  /** Fits the model with all links right, and with the penalty if that needs it. */
  private Result plain(OutcomeModel model) {
    OutcomeFit free = model.fit(design, new double[0], settings, execution);
    int[] none = new int[0];
    if (!Separation.isIn(free, true, model, settings, execution)) {
      return new Rounds(model, free, 0).result(none, none, false);
    }
    OutcomeFit finite = model.penalised().fit(design, new double[0], settings, execution);
    return new Rounds(model.penalised(), finite, 0)
        .result(Separation.columns(free, finite), none, false);
  }

  /**
   * If wrong links can account for all responses that go against the covariates, the likelihood
   * stays high however large the coefficients grow. A steep maximum is therefore kept only if the
   * penalty leaves most of it standing.
   */
  private Result linked(Result pilot, OutcomeLinks links, boolean lacksRates) {
    OutcomeModel asked = pilot.model.with(links);
    int[] none = new int[0];
    if (asked.isPenalised()) {
      return rounds(asked, pilot.fit).result(pilot.separated, none, lacksRates);
    }
    Rounds first = rounds(asked.near(pilot.fit), pilot.fit);
    if (!hasRunOff(first)) {
      return first.result(none, none, lacksRates);
    }
    Rounds finite = rounds(asked.penalised(), pilot.fit);
    if (first.fit.isTooSteep()) {
      Rounds again = rounds(finite.model.near(finite.fit), finite.fit);
      if (again.fit.outcome().converged() && !hasRunOff(again)) {
        return again.result(none, none, lacksRates);
      }
    }
    return finite.result(none, Separation.columns(first.fit, finite.fit), lacksRates);
  }

  private boolean hasRunOff(Rounds free) {
    return free.fit.isTooSteep()
        || Separation.isIn(free.fit, free.move < SETTLED, free.model, settings, execution);
  }

  /** A fit, and how far its coefficients lie from those at which its donors were read. */
  private record Rounds(OutcomeModel model, OutcomeFit fit, double move) {
    Result result(int[] separated, int[] unbounded, boolean lacksRates) {
      OutcomeModel refitting =
          model.links() == null || model.isPenalised() ? model : model.near(fit);
      return new Result(refitting, fit, separated, unbounded, lacksRates, move < UNSETTLED);
    }
  }

  /**
   * Reads the donors' shape at the last fit and fits again, until that changes little. The first
   * fit with links also shows whether the records without one need a tilt.
   */
  private Rounds rounds(OutcomeModel asked, OutcomeFit pilot) {
    OutcomeLinks links = Objects.requireNonNull(asked.links());
    boolean isPlain = !(pilot.units() instanceof InAreaOutcomes);
    double[] rates = links.rates(design).start(InAreaOutcomes.START_RATE);
    double[] start = isPlain ? NewVectors.joined(pilot.parameters(), rates) : pilot.parameters();
    OutcomeFit last = pilot;
    for (int round = 1; ; round++) {
      OutcomeModel model = withDonors(asked.with(links), last.units());
      OutcomeFit fit = model.search(design, start, settings, execution);
      double move = Vectors.maxAbs(NewVectors.difference(fit.coefficients(), last.coefficients()));
      boolean converged = fit.outcome().converged();
      Optional<UnlinkedTilt> tilt =
          isPlain && round == 1 && converged ? UnlinkedTilt.of(fit) : Optional.empty();
      if (tilt.isEmpty() && (move < SETTLED || round == MOST_ROUNDS || !converged)) {
        return new Rounds(model, fit, move);
      }
      last = fit;
      start = fit.parameters();
      if (tilt.isPresent()) {
        links = links.withTilt(tilt.get());
        start = NewVectors.joined(start, 0);
      }
    }
  }

  /** Bins must be narrow beside the density of the largest count, as a function of eta. */
  private OutcomeModel withDonors(OutcomeModel model, OutcomeLikelihood pilot) {
    double sharpest = 2 * Math.sqrt(pilot.density.variance(pilot.largest)) / pilot.largest;
    double width = model.family().isBinomial() ? COARSEST : Math.min(COARSEST, sharpest);
    return model.with(
        Objects.requireNonNull(model.links())
            .withDonors(
                design.sample(),
                population,
                pilot.coefficients,
                pilot.density.scale() * Math.max(FINEST, width)));
  }
}
