package org.linksae.unit.model;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.linksae.LinksaeException;
import org.linksae.data.FittedState;
import org.linksae.numeric.NewVectors;

/** A named run of a model's vector of parameters. */
public record ParameterBlock(String name, int length) {
  /** The length of a last block that takes whatever is left. */
  public static final int REST = -1;

  /** Returns the coefficients, and then one number for each name. */
  public static List<ParameterBlock> coefficientsAnd(UnitDesign design, String... names) {
    return Stream.concat(
            Stream.of(new ParameterBlock("coefficients", design.expected().width())),
            Arrays.stream(names).map(name -> new ParameterBlock(name, 1)))
        .toList();
  }

  static FittedState named(List<ParameterBlock> blocks, double[] parameters) {
    FittedState state = FittedState.NONE;
    int from = 0;
    for (ParameterBlock block : blocks) {
      int to = block.length == REST ? parameters.length : from + block.length;
      state = state.with(block.name, Arrays.copyOfRange(parameters, from, to));
      from = to;
    }
    return state;
  }

  static double[] joined(List<ParameterBlock> blocks, FittedState state) {
    double[] parameters = new double[0];
    for (ParameterBlock block : blocks) {
      double[] values = state.get(block.name);
      LinksaeException.require(
          block.length == REST || block.length == values.length,
          "The fitted \"" + block.name + "\" do not suit this model. Fit it anew.");
      parameters = NewVectors.joined(parameters, values);
    }
    return parameters;
  }
}
