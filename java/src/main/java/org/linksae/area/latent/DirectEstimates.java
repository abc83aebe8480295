package org.linksae.area.latent;

import java.util.Arrays;
import java.util.List;
import org.linksae.LinksaeException;
import org.linksae.area.fh.AreaData;

/**
 * One or more direct estimates for each row, with their sampling covariances.
 *
 * @param responses each with its own covariates, and NaN where it is missing
 * @param covariances by row, for the pairs of responses (1, 0), (2, 0), (2, 1), (3, 0) and so on
 */
public record DirectEstimates(List<AreaData> responses, double[][] covariances) {
  public DirectEstimates {
    responses = List.copyOf(responses);
    int count = responses.size();
    LinksaeException.require(
        count > 0 && covariances.length == count * (count - 1) / 2,
        "Give a response, and the sampling covariances of each pair of responses.");
    int rows = responses.get(0).direct().length;
    LinksaeException.require(
        responses.stream().allMatch(data -> data.direct().length == rows)
            && Arrays.stream(covariances).allMatch(values -> values.length == rows),
        "The responses and their covariances differ in length.");
  }

  public static DirectEstimates of(AreaData response) {
    return new DirectEstimates(List.of(response), new double[0][]);
  }

  public static DirectEstimates of(List<AreaData> responses, double[][] covariances) {
    return new DirectEstimates(responses, covariances);
  }

  /** Returns the sampling correlation of two responses, a above b. No transformation changes it. */
  double correlation(int row, int a, int b) {
    double covariance = covariances[a * (a - 1) / 2 + b][row];
    return covariance == 0
        ? 0
        : covariance
            / Math.sqrt(responses.get(a).variance(row))
            / Math.sqrt(responses.get(b).variance(row));
  }
}
