# The clusters of a survey design, where a unit-level model leaves them out.

# Warns of the first stage that matters. `arguments` is the frame of the estimator's call.
warn_of_ignored_clusters <- function(fit, arguments) {
  stages <- if (is_survey_design(arguments[["data"]])) design_stages(arguments[["data"]])
  for (stage in names(stages)) {
    ids <- stages[[stage]][fit$sample$row]
    doubt <- if (anyDuplicated(ids) > 0L) doubt_of_stage(fit, ids, stage, arguments)
    if (!is.null(doubt)) {
      return(warn(doubt))
    }
  }
}

# Returns what is wrong with the fit, given each of its rows' cluster at one stage; or NULL.
doubt_of_stage <- function(fit, ids, stage, arguments) {
  sample <- fit$sample
  area <- as.integer(sample$area)
  key <- cell_key(match(ids, ids), area, max(area))
  cluster <- match(key, unique(key))
  if (!is.null(arguments[["cluster"]])) {
    if (stage == arguments[["cluster"]] && max(cluster) > nrow(fit$clusters)) {
      paste0(
        "The labels of ", code(stage), " repeat in several strata of an area, so `cluster` joins ",
        "clusters that the design keeps apart. Paste the stratum into the label."
      )
    }
  } else if (max(cluster) > length(unique(area))) {
    arrays <- list(residuals = sample$response - sample$fitted, area = area, cluster = cluster)
    test <- engine_call("IgnoredClusters", list(), arrays)
    if (test$matters) {
      paste(
        "The survey design has clusters, which the model ignores. Their units are alike: they",
        "raise the variance of an area's sample mean about", sprintf("%.1f", test$ratio), "times,",
        "so the MSEs are too small and the intervals too short.",
        if (exists("cluster", arguments, inherits = FALSE)) {
          "Name their column in `cluster`."
        } else {
          "This estimator has no cluster effects; sae_eblup() and sae_ebp() have, with `cluster`."
        }
      )
    }
  } else if (is_one_cluster_an_area(ids, sample$area, stage, arguments[["area"]])) {
    paste(
      "The survey design has a single sampled cluster in each area, so an area's effect cannot be",
      "told from its cluster's. Unless the clusters are the whole areas, the MSEs are too small.",
      "Use larger areas, with `cluster` in sae_eblup() or sae_ebp()."
    )
  }
}

# Returns, for each stage, the cluster of each of the design's rows. Under replicate weights, rows
# of one cluster are those whose weights move together.
design_stages <- function(design) {
  if (!inherits(design, "svyrep.design")) {
    return(as.list(first_phase(design)[["cluster"]]))
  }
  if (is.data.frame(design$pweights)) design$pweights <- design$pweights[[1L]]
  factors <- stats::weights(design, "analysis") / stats::weights(design, "sampling")
  list(replicates = signif(drop(as.matrix(factors) %*% (2 + sin(seq_len(ncol(factors))))), 9L))
}

# Not if the design draws the areas themselves, or clusters that hold several areas.
is_one_cluster_an_area <- function(ids, areas, stage, area_column) {
  first <- !duplicated(areas)
  length(unique(ids)) > sum(first) / 2 && !stage %in% c(area_column, "replicates") &&
    !identical(clean_text(ids[first]), as.character(areas[first]))
}

# Reads the sample of an estimator that has no survey weights. A design will do if its weights are
# equal. `wanted` is as for read_weighted_sample().
read_unweighted_sample <- function(data, wanted) {
  sample <- read_weighted_sample(data, NULL, wanted)
  weights <- if (!is.null(sample$weights)) sample$table[[sample$weights]]
  if (any(abs(weights / weights[1L] - 1) > 1e-6)) {
    abort(
      "This estimator has no survey weights, so `data` must be a data frame, not a survey design ",
      "with unequal weights. model.frame() gives its rows, without its weights and clusters; ",
      "sae_eblup() and sae_ebp() allow for both."
    )
  }
  if (!is.null(weights)) sample$table[[sample$weights]] <- NULL
  sample$table
}
