package org.linksae.unit.model;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import org.linksae.data.DrawOrder;
import org.linksae.data.Sample;
import org.linksae.data.UnitData;
import org.linksae.linkage.LinkageDraw;
import org.linksae.numeric.NewVectors;
import org.linksae.resampling.RandomStream;

/**
 * Draws the areas' effects and a linked sample. The same stream gives the same draw, so a later
 * pass can draw it again in place of keeping it. Threads may share an instance.
 */
public final class SampleDraw {
  /**
   * One draw. Its arrays go by area, except {@code own} and {@code clusterEffects}.
   *
   * @param design holds the linked responses, and the rates of any new audit
   * @param own by unit, the responses before any link went wrong
   * @param errors the source of the errors of the area's other units
   * @param linkageTotals what the linkage errors add to the area's true total
   */
  public record Drawn(
      UnitDesign design,
      double[] own,
      double[][] effects,
      ErrorModel.UnitErrors[] errors,
      double[] linkageTotals,
      double[] clusterEffects) {}

  /** Draws how far an area's sample overstates the effect in its other units. */
  public interface Selection {
    Selection NONE = (area, random) -> 0;

    double draw(int area, RandomStream random);
  }

  private final UnitDesign design;
  private final DrawOrder order;
  private final double[] fit;
  private final double[] scales;
  private final ErrorModel errors;
  private final DoubleUnaryOperator response;
  private final LinkageDraw linkage;
  private final Selection selection;
  private final double clusterScale;
  private final Optional<ResidualErrors> residuals;
  private final double unitScale;

  /** Draws from the fitted model itself. */
  public static SampleDraw of(FittedModel model, UnitData data) {
    return of(model, data, Selection.NONE);
  }

  /** As above, for a sample that was selected by its errors. */
  public static SampleDraw of(FittedModel model, UnitData data, Selection selection) {
    return of(model, data, selection, Optional.empty());
  }

  /** As above, with the sample's unit errors from any residuals in place of the model. */
  public static SampleDraw of(
      FittedModel model, UnitData data, Selection selection, Optional<ResidualErrors> residuals) {
    return new SampleDraw(
        model,
        DrawOrder.of(data, model.coefficients()),
        model.design().sample().covariates().predict(model.coefficients()),
        model.errors(),
        DoubleUnaryOperator.identity(),
        selection,
        residuals);
  }

  /** Draws the {@code response} of fit + z'u + e, and the model's linkage errors. */
  public SampleDraw(
      FittedModel model,
      DrawOrder order,
      double[] fit,
      ErrorModel errors,
      DoubleUnaryOperator response) {
    this(model, order, fit, errors, response, Selection.NONE, Optional.empty());
  }

  private SampleDraw(
      FittedModel model,
      DrawOrder order,
      double[] fit,
      ErrorModel errors,
      DoubleUnaryOperator response,
      Selection selection,
      Optional<ResidualErrors> residuals) {
    this.selection = selection;
    clusterScale = Math.sqrt(model.variances().cluster());
    this.residuals = residuals;
    unitScale = Math.sqrt(model.variances().unit());
    this.order = order;
    this.fit = fit;
    this.errors = errors;
    this.response = response;
    design = model.design();
    linkage = model.linkageDraw(order);
    double power = model.variances().power();
    scales = new double[fit.length];
    Arrays.setAll(scales, unit -> Math.sqrt(design.multiplier(unit, power)));
  }

  public DrawOrder order() {
    return order;
  }

  public Optional<ResidualErrors> residuals() {
    return residuals;
  }

  /** Returns whether the linked responses can differ from the units' own. */
  public boolean isLinked() {
    return !linkage.equals(LinkageDraw.NONE);
  }

  /** Returns the response of a unit with this x'b + z'u + e. */
  public double response(double value) {
    return response.applyAsDouble(value);
  }

  public Drawn draw(RandomStream random) {
    Sample sample = design.sample();
    double[] own = fit.clone();
    double[] clusterEffects = clusterEffects(random);
    design.clusters().addTo(own, 1, clusterEffects);
    double[][] effects = new double[order.areas().length][];
    ErrorModel.UnitErrors[] sources = new ErrorModel.UnitErrors[effects.length];
    for (int area : order.areas()) {
      effects[area] = errors.areaEffects(random);
      sources[area] = errors.unitErrors(random);
      design.addEffects(area, 1, effects[area], own);
      int end = sample.end(area);
      for (int place = sample.start(area); place < end; place++) {
        int unit = order.units()[place];
        own[unit] = response(own[unit] + scales[unit] * error(unit, sources[area], random));
      }
      effects[area][0] -= selection.draw(area, random);
    }
    double[] linked = isLinked() ? own.clone() : own;
    double[] totals = new double[effects.length];
    linkage.scramble(random, linked, totals);
    return new Drawn(
        design.redrawn(linked, random, order), own, effects, sources, totals, clusterEffects);
  }

  /** A cluster draws when its first unit comes up, so its label does not matter. */
  private double[] clusterEffects(RandomStream random) {
    Sample sample = design.sample();
    double[] effects = NewVectors.filled(design.clusters().count(), Double.NaN);
    for (int area : order.areas()) {
      for (int place = sample.start(area);
          effects.length > 0 && place < sample.end(area);
          place++) {
        int cluster = design.clusters().ofUnit(order.units()[place]);
        if (Double.isNaN(effects[cluster])) {
          effects[cluster] = clusterScale * random.nextGaussian();
        }
      }
    }
    return effects;
  }

  private double error(int unit, ErrorModel.UnitErrors source, RandomStream random) {
    if (residuals.isEmpty()) {
      return source.one(random);
    }
    ResidualErrors pool = residuals.get();
    return unitScale * pool.quantile(pool.band(fit[unit]), random.nextDouble());
  }
}
