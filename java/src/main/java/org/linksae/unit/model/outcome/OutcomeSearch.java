package org.linksae.unit.model.outcome;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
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

  /** The names of what follows the model's own parameters. */
  private static final List<String> SETTLEMENTS = List.of("separated", "lacks_rates", "donors");

  /**
   * The model, which refits any other response the same way, and its fit.
   *
   * @param separated the model columns that needed the penalty
   * @param lacksRates whether the rates were to be estimated, but are held at zero
   */
  public record Result(OutcomeModel model, OutcomeFit fit, int[] separated, boolean lacksRates) {
    public double[] parameters() {
      OutcomeLinks links = model.links();
      return NewVectors.packed(
          fit.parameters(),
          Arrays.stream(separated).asDoubleStream().toArray(),
          new double[] {lacksRates ? 1 : 0},
          links == null ? new double[0] : DonorPool.packed(links.donors));
    }

    public FittedState state() {
      double[][] parts = NewVectors.unpacked(parameters());
      FittedState state = model.state(fit.design(), parts[0]);
      for (int at = 1; at < parts.length; at++) {
        state = state.with(SETTLEMENTS.get(at - 1), parts[at]);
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
      return notices;
    }
  }

  /** Fits the model, unless the settings' state or these parameters are an earlier result's. */
  public Result run(OutcomeModel model, double[] known) {
    FittedState state = settings.fitted();
    if (!state.isEmpty()) {
      return restore(
          model,
          Stream.concat(
                  Stream.of(model.parameters(design, state)), SETTLEMENTS.stream().map(state::get))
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
    int[] separated = Arrays.stream(parts[1]).mapToInt(column -> (int) column).toArray();
    boolean lacksRates = parts[2][0] > 0;
    OutcomeModel model = separated.length > 0 ? asked.penalised() : asked;
    OutcomeLinks links = asked.links();
    if (links != null) {
      links = lacksRates ? links.trusted(design.sample()) : links;
      model = model.with(links.withDonors(DonorPool.unpack(parts[3])));
    }
    return new Result(model, model.at(design, parts[0], execution), separated, lacksRates);
  }

  /** Fits the model with all links right, and with the penalty if that needs it. */
  private Result plain(OutcomeModel model) {
    OutcomeFit free = model.fit(design, new double[0], settings, execution);
    if (!Separation.isIn(free, true, model, settings, execution)) {
      return new Result(model, free, new int[0], false);
    }
    OutcomeFit finite = model.penalised().fit(design, new double[0], settings, execution);
    return new Result(model.penalised(), finite, Separation.columns(free, finite), false);
  }

  /** Wrong links separate a level too, if they can account for all its cases. */
  private Result linked(Result pilot, OutcomeLinks links, boolean lacksRates) {
    Rounds first = rounds(pilot.model.with(links), pilot.fit);
    if (pilot.model.isPenalised()
        || !Separation.isIn(first.fit, first.isSettled, first.model, settings, execution)) {
      return new Result(first.model, first.fit, pilot.separated, lacksRates);
    }
    Rounds finite = rounds(first.model.penalised(), pilot.fit);
    return new Result(
        finite.model, finite.fit, Separation.columns(first.fit, finite.fit), lacksRates);
  }

  private record Rounds(OutcomeModel model, OutcomeFit fit, boolean isSettled) {}

  /** Reads the donors' shape at the last fit and fits again, until that changes little. */
  private Rounds rounds(OutcomeModel asked, OutcomeFit pilot) {
    MismatchModel rates = Objects.requireNonNull(asked.links()).rates(design);
    double[] start = NewVectors.joined(pilot.parameters(), rates.start(InAreaOutcomes.START_RATE));
    OutcomeFit last = pilot;
    for (int round = 1; ; round++) {
      OutcomeModel model = withDonors(asked, last.units());
      OutcomeFit fit = model.fit(design, start, settings, execution);
      double move = Vectors.maxAbs(NewVectors.difference(fit.coefficients(), last.coefficients()));
      if (move < SETTLED || round == MOST_ROUNDS || !fit.outcome().converged()) {
        return new Rounds(model, fit, move < SETTLED);
      }
      last = fit;
      start = fit.parameters();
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
