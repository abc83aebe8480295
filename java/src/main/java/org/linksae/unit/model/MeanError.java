package org.linksae.unit.model;

import java.util.function.IntFunction;
import org.ejml.data.DMatrixRMaj;
import org.linksae.data.JointError;

/** The error of predicted area means, as a model's own formula states it. */
public sealed interface MeanError {
  /** An error that is normal, to first order. */
  record Linear(JointError joint) implements MeanError {
    /**
     * An area's error is one of its own plus its loading times the error of the shared parameters.
     *
     * @param own by area, the MSE less the variance of that second part
     */
    public Linear(double[] own, IntFunction<double[]> loadings, DMatrixRMaj covariance) {
      this(JointError.linear(own, loadings, covariance));
    }
  }

  /**
   * A mixture of Student's distributions over the nodes of a posterior. Ask for one node at a time.
   */
  record Integrated(double[] probabilities, IntFunction<Node> nodes, double degrees)
      implements MeanError {}

  /** How far the areas' means at a node lie from their posterior means, and their error there. */
  record Node(double[] shifts, Linear error) {}
}
