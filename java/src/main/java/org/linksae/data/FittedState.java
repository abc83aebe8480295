package org.linksae.data;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.linksae.Internal;
import org.linksae.LinksaeException;

/**
 * What a unit-level estimator found in a sample, as named arrays. {@link Settings#withFitted} gives
 * it back to the estimator, which then predicts any population without fitting again. Coefficients
 * are those of the sample's orthonormal covariates; a fit reports the usual ones.
 */
public final class FittedState {
  public static final FittedState NONE = new FittedState(Map.of());

  private final Map<String, double[]> parameters;

  private FittedState(Map<String, double[]> parameters) {
    this.parameters = parameters;
  }

  public Set<String> names() {
    return Collections.unmodifiableSet(parameters.keySet());
  }

  /**
   * Returns a copy of a parameter.
   *
   * @throws LinksaeException if there is none of this name
   */
  public double[] get(String name) {
    double[] values = parameters.get(name);
    if (values == null) {
      throw new LinksaeException(
          "The fitted state lacks \"" + name + "\", so it is another model's. Fit this one anew.");
    }
    return values.clone();
  }

  /** Returns this state with one more parameter. */
  public FittedState with(String name, double... values) {
    Map<String, double[]> more = new LinkedHashMap<>(parameters);
    more.put(name, values.clone());
    return new FittedState(more);
  }

  /** Returns this state with those of a part, each named "part.name". */
  @Internal
  public FittedState with(String part, FittedState own) {
    Map<String, double[]> more = new LinkedHashMap<>(parameters);
    own.parameters.forEach((name, values) -> more.put(part + "." + name, values));
    return new FittedState(more);
  }

  /** Returns what was added under this name, which may be nothing. */
  @Internal
  public FittedState part(String part) {
    Map<String, double[]> own = new LinkedHashMap<>();
    parameters.forEach(
        (name, values) -> {
          if (name.startsWith(part + ".")) {
            own.put(name.substring(part.length() + 1), values);
          }
        });
    return new FittedState(own);
  }

  public boolean isEmpty() {
    return parameters.isEmpty();
  }
}
