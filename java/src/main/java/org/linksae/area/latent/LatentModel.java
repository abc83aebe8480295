package org.linksae.area.latent;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.linksae.LinksaeException;
import org.linksae.area.effect.Effect;
import org.linksae.area.effect.Prior;
import org.linksae.area.effect.Structure;
import org.linksae.data.Covariates;
import org.linksae.numeric.sparse.SparseGaussian;
import org.linksae.numeric.sparse.SparsePattern;

/**
 * The design of eta = X b + A u, u ~ N(0, Q^-1), which threads may share. Each row has a cell for
 * each response. Each effect has as many fields in u as there are responses, independent and of
 * unit variance; a triangular matrix of loadings mixes them, so that a variance may be exactly
 * zero.
 */
final class LatentModel {
  /** A free parameter: entry (a, b) of an effect's covariance, or its correlation if a is -1. */
  record Free(int effect, int a, int b) {
    boolean isCorrelation() {
      return a < 0;
    }
  }

  final List<Effect> effects;
  final int responses;
  final int rows;
  final int fields;

  /** By cell, in an orthonormal basis. */
  final Covariates covariates;

  /** For each response, about how large its effects are. */
  final double[] scales;

  final List<Free> free = new ArrayList<>();

  /** Where each field starts in u, and the length of u. */
  final int[] offsets;

  /** For each field, the node of u that each row takes. */
  final int[][] nodes;

  final SparsePattern pattern;

  /** The slots of each field's precision, and those of each row's pairs of fields. */
  final int[][] priorSlots;

  final int[] rowSlots;
  final List<SparseGaussian.Condition> conditions = new ArrayList<>();
  final List<Supplier<Prior>> priors;

  /** The contrasts are of cells. */
  LatentModel(
      List<Effect> effects, Covariates covariates, double[] scales, List<Contrast> contrasts) {
    this.effects = effects;
    this.covariates = covariates;
    this.scales = scales;
    responses = scales.length;
    rows = covariates.rows() / responses;
    fields = effects.size() * responses;
    LinksaeException.require(
        fields > 0 && effects.stream().allMatch(effect -> effect.members().length == rows),
        "The model needs effects, each with an entry for each row.");
    LinksaeException.require(
        contrasts.stream()
            .flatMapToInt(contrast -> Arrays.stream(contrast.rows()))
            .allMatch(cell -> cell >= 0 && cell < covariates.rows()),
        "A contrast has a row that the data lack.");
    offsets = new int[fields + 1];
    nodes = new int[fields][];
    for (int field = 0; field < fields; field++) {
      addField(field);
    }
    pattern =
        new SparsePattern(
            offsets[fields],
            pairs -> {
              IntStream.range(0, fields).forEach(field -> priorPlaces(field, pairs));
              rowPlaces(pairs);
              contrasts.stream().filter(Contrast::isPair).forEach(pair -> places(pair, pairs));
            });
    priorSlots = new int[fields][];
    Arrays.setAll(priorSlots, field -> pattern.slots(pairs -> priorPlaces(field, pairs)));
    rowSlots = pattern.slots(this::rowPlaces);
    priors = effects.stream().map(effect -> effect.structure().priors()).toList();
  }

  private void addField(int field) {
    int effect = field / responses;
    int offset = offsets[field];
    offsets[field + 1] = offset + structure(field).size();
    nodes[field] = Arrays.stream(effects.get(effect).members()).map(at -> offset + at).toArray();
    for (SparseGaussian.Condition condition : structure(field).conditions()) {
      int[] moved = Arrays.stream(condition.nodes()).map(at -> offset + at).toArray();
      conditions.add(new SparseGaussian.Condition(moved, condition.variance()));
    }
    int a = field % responses;
    for (int b = 0; b <= a; b++) {
      free.add(new Free(effect, a, b));
    }
    if (a == responses - 1 && effects.get(effect).estimatesCorrelation()) {
      free.add(new Free(effect, -1, -1));
    }
  }

  private void priorPlaces(int field, SparsePattern.Pairs pairs) {
    structure(field).places(offsets[field], pairs);
  }

  private void rowPlaces(SparsePattern.Pairs pairs) {
    for (int k = 0; k < fields; k++) {
      for (int l = 0; l <= k; l++) {
        for (int row = 0; row < rows; row++) {
          pairs.add(nodes[k][row], nodes[l][row]);
        }
      }
    }
  }

  private void places(Contrast pair, SparsePattern.Pairs pairs) {
    for (int[] first : nodes) {
      for (int[] second : nodes) {
        pairs.add(
            first[pair.rows()[0] / responses],
            second[pair.rows()[pair.rows().length - 1] / responses]);
      }
    }
  }

  /** Returns where the rows' slots for two fields start. */
  int rowSlotsOf(int k, int l) {
    int most = Math.max(k, l);
    return rows * (most * (most + 1) / 2 + Math.min(k, l));
  }

  Structure structure(int field) {
    return effects.get(field / responses).structure();
  }

  double[] field(int field, double[] latent) {
    return Arrays.copyOfRange(latent, offsets[field], offsets[field + 1]);
  }

  /** Writes a draw of an effect's fields to u, from independent standard normal values. */
  void colour(int effect, Prior prior, double[] white, double[] latent) {
    for (int field = effect * responses; field < (effect + 1) * responses; field++) {
      double[] draw = prior.colour(field(field, white));
      System.arraycopy(draw, 0, latent, offsets[field], draw.length);
    }
  }

  int cells() {
    return rows * responses;
  }

  int size() {
    return offsets[fields];
  }
}
