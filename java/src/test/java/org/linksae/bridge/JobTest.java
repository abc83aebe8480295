package org.linksae.bridge;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Test;

class JobTest {
  @Test
  void optionsArriveAsRWritesThem() {
    Request request =
        new Request(
            """
            {"count":200,"on":true,"off":false,"name":"a \\"b\\"","none":[],
             "inner":{"grid":[0.10000000000000001,-Infinity,NaN],"one":1e-08}}
            """);
    assertEquals(200, request.integer("count"));
    assertTrue(request.flag("on"));
    assertFalse(request.flag("off"));
    assertEquals("a \"b\"", request.text("name"));
    assertArrayEquals(new double[0], request.numbers("none"));
    Request inner = request.part("inner");
    assertArrayEquals(
        new double[] {0.1, Double.NEGATIVE_INFINITY, Double.NaN}, inner.numbers("grid"));
    assertArrayEquals(new double[] {1e-8}, inner.numbers("one"));
  }

  @Test
  void aMatrixIsTheSameWholeOrByColumn() {
    Request request = new Request("{}");
    request.put("whole", new double[] {1, 1, 1, 4, 5, 6});
    request.put("split.1", new double[] {1});
    request.put("split.2", new double[] {4, 5, 6});
    for (String name : List.of("whole", "split")) {
      request.put(name + ".dim", new int[] {3, 2});
      assertArrayEquals(new double[][] {{1, 1, 1}, {4, 5, 6}}, request.columns(name));
    }
  }

  @Test
  void aJobThatWasCancelledOrFailedServesTheNextCall()
      throws InterruptedException, ExecutionException {
    Job job = new Job();
    List<String> expected = describe(job, "Choices");
    assertFalse(expected.contains("error"));
    job.open("Eblup", "{}");
    job.await(0);
    job.close();
    assertEquals(expected, describe(job, "Choices"));
    assertTrue(describe(job, "Unknown").contains("error"));
    assertEquals(expected, describe(job, "Choices"));
  }

  private static List<String> describe(Job job, String task)
      throws InterruptedException, ExecutionException {
    job.open(task, "{\"used\":\"eblup\"}");
    assertTrue(job.await(60_000));
    List<String> descriptions = List.of(job.descriptions());
    job.close();
    return descriptions;
  }
}
