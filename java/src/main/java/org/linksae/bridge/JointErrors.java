package org.linksae.bridge;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.linksae.data.AreaEstimates;
import org.linksae.data.JointError;
import org.linksae.data.Range;
import org.linksae.data.SparseError;
import org.linksae.numeric.sparse.SparseGaussian;

/**
 * The arrays in which a saved fit holds its joint error and range. Their names and meaning are part
 * of the fit's format.
 */
final class JointErrors {
  private static final String PREFIX = "joint.";

  private JointErrors() {}

  static void reply(Reply reply, JointError error, Range range) {
    reply.numbers(PREFIX + "own", error.own());
    if (error.shared().length > 0) {
      reply.columns(PREFIX + "shared", error.shared());
    }
    if (error.negative().length > 0) {
      reply.columns(PREFIX + "negative", error.negative());
    }
    reply.numbers(PREFIX + "least", range.least());
    reply.numbers(PREFIX + "most", range.most());
    for (int k = 0; k < error.sparse().size(); k++) {
      reply(reply, PREFIX + "sparse" + (k + 1) + ".", error.sparse().get(k));
    }
  }

  private static void reply(Reply reply, String name, SparseError part) {
    reply.indexes(name + "starts", part.starts());
    reply.indexes(name + "nodes", part.nodes());
    reply.numbers(name + "weights", part.weights());
    reply.numbers(name + "variances", part.variances());
    reply.integers(name + "node_count", part.nodeCount());
    if (part.precision().isEmpty()) {
      return;
    }
    SparseError.Precision precision = part.precision().get();
    reply.indexes(name + "first", precision.first());
    reply.indexes(name + "second", precision.second());
    reply.numbers(name + "precision", precision.values());
    List<SparseGaussian.Condition> conditions = precision.conditions();
    reply.integers(
        name + "condition_sizes",
        conditions.stream().mapToInt(condition -> condition.nodes().length).toArray());
    reply.indexes(
        name + "condition_nodes",
        conditions.stream().flatMapToInt(condition -> Arrays.stream(condition.nodes())).toArray());
    reply.numbers(
        name + "condition_variances",
        conditions.stream().mapToDouble(SparseGaussian.Condition::variance).toArray());
  }

  /** Takes a fit's estimates, with any joint error, of which they are the rows "joint.rows". */
  static AreaEstimates read(Request request) {
    AreaEstimates estimates =
        new AreaEstimates(
            request.doubles("estimate"),
            request.doubles("mse"),
            request.doubles("lower"),
            request.doubles("upper"));
    if (!request.has(PREFIX + "own")) {
      return estimates;
    }
    List<SparseError> sparse = new ArrayList<>();
    for (int k = 1; request.has(PREFIX + "sparse" + k + ".starts"); k++) {
      sparse.add(sparse(request, PREFIX + "sparse" + k + "."));
    }
    JointError error =
        new JointError(
            request.doubles(PREFIX + "own"),
            factors(request, "shared"),
            factors(request, "negative"),
            sparse);
    Range range = new Range(request.doubles(PREFIX + "least"), request.doubles(PREFIX + "most"));
    if (!request.has(PREFIX + "rows")) {
      return estimates.withJointError(error).withRange(range);
    }
    int[] rows = request.indexes(PREFIX + "rows");
    return estimates.withJointError(error.pick(rows)).withRange(range.pick(rows));
  }

  private static double[][] factors(Request request, String name) {
    return request.has(PREFIX + name) ? request.columns(PREFIX + name) : new double[0][];
  }

  private static SparseError sparse(Request request, String name) {
    return new SparseError(
        request.indexes(name + "starts"),
        request.indexes(name + "nodes"),
        request.doubles(name + "weights"),
        request.doubles(name + "variances"),
        request.integers(name + "node_count")[0],
        request.has(name + "precision") ? Optional.of(precision(request, name)) : Optional.empty());
  }

  private static SparseError.Precision precision(Request request, String name) {
    int[] nodes = request.indexes(name + "condition_nodes");
    double[] variances = request.doubles(name + "condition_variances");
    List<SparseGaussian.Condition> conditions = new ArrayList<>();
    int from = 0;
    for (int size : request.integers(name + "condition_sizes")) {
      conditions.add(
          new SparseGaussian.Condition(
              Arrays.copyOfRange(nodes, from, from + size), variances[conditions.size()]));
      from += size;
    }
    return new SparseError.Precision(
        request.indexes(name + "first"),
        request.indexes(name + "second"),
        request.doubles(name + "precision"),
        conditions);
  }
}
