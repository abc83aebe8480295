# What a design of the survey package says of direct estimates. See DirectTask on the Java side.

# Takes each area as a domain of the design, as survey::svyby() does.
design_arrays <- function(direct, values, kinds, totals) {
  units <- direct$units
  rows <- attr(units$table, "rows")
  count <- attr(units$table, "count")
  values[!is.finite(values)] <- 0
  variables <- matrix(0, count, ncol(values))
  variables[rows, ] <- values
  design <- with_variables(direct$design, as.data.frame(variables))
  formula <- stats::reformulate(paste0("V", seq_along(kinds)))
  statistic <- if (totals) survey::svytotal else survey::svymean
  replicated <- inherits(design, "svyrep.design")
  domains <- for_each_domain(split(rows, units$areas$code), units$areas$text, function(rows) {
    domain <- subset(design, replace(logical(count), rows, TRUE))
    result <- statistic(formula, domain, return.replicates = replicated)
    list(
      estimates = stats::coef(result), variances = diag(as.matrix(stats::vcov(result))),
      degrees = if (!totals && "HEAD_COUNT" %in% kinds) survey::degf(domain) else NA,
      # A total varies with the clusters drawn, even if one holds the area's sample.
      one_cluster = !totals && is_one_cluster(design, rows, domain),
      replicates = if (replicated) domain_replicates(result, design, length(kinds))
    )
  })
  joined <- function(name) as.double(unlist(lapply(domains, `[[`, name), use.names = FALSE))
  arrays <- sapply(c("estimates", "variances", "degrees"), joined, simplify = FALSE)
  arrays$one_cluster <- as.integer(joined("one_cluster"))
  if (isTRUE(direct$variances_only)) {
    return(arrays)
  }
  c(arrays, if (replicated) {
    list(
      replicates = do.call(rbind, lapply(domains, `[[`, "replicates")),
      scales = rep_len(as.double(design$scale * design$rscales), ncol(design$repweights)),
      centre = if (isTRUE(design$mse)) arrays$estimates
    )
  } else {
    design_covariance(design, units, values, arrays$estimates, totals) %||%
      stage_arrays(first_phase(design), rows)
  })
}

# Returns `work(rows)` for each area's rows, with one warning for those of the survey package.
for_each_domain <- function(rows, areas, work) {
  remarks <- list()
  noting <- function(rows, area) {
    withCallingHandlers(work(rows), warning = function(warning) {
      remarks[[area]] <<- conditionMessage(warning)
      invokeRestart("muffleWarning")
    })
  }
  domains <- explaining(Map(noting, rows, areas), "The survey package could not use the design")
  # A domain commonly has one cluster in some stratum, and its variance allows for that.
  remarks <- remarks[!grepl("only one PSU in this subset", unlist(remarks), fixed = TRUE)]
  remarks[areas[vapply(domains, `[[`, NA, "one_cluster")]] <- NULL
  if (length(remarks) > 0L) {
    warn("The survey package warns in ", listed(names(remarks), "area"), ": ", remarks[[1L]])
  }
  domains
}

# Returns a row for each indicator. A domain that was taken with certainty has no replicates.
domain_replicates <- function(result, design, indicators) {
  replicates <- if (is.list(result)) result$replicates
  t(matrix(as.double(replicates %||% NA), ncol(design$repweights), indicators))
}

# Calibration, two phases and unequal probabilities have no sparse form. So their covariance matrix
# is asked for where it is small, as that of the totals of the linearised estimates.
design_covariance <- function(design, units, values, estimates, totals) {
  is_staged <- inherits(design, "survey.design2") && is.null(design$postStrata) &&
    !isTRUE(design$pps)
  count <- attr(units$table, "count")
  if (is_staged || length(estimates) > min(500, 1e7 / count)) {
    return(NULL)
  }
  area <- units$areas$code
  columns <- c((area - 1L) * ncol(values) + col(values))
  if (!totals) values <- (values - estimates[columns]) / rowsum(units$weights, area)[area]
  scores <- matrix(0, count, length(estimates))
  scores[cbind(attr(units$table, "rows"), columns)] <- values
  list(covariance = as.double(stats::vcov(suppressWarnings(survey::svytotal(scores, design)))))
}

# Without population sizes, the first stage stands for all.
stage_arrays <- function(design, rows) {
  sizes <- design$fpc$popsize
  count <- if (isTRUE(getOption("survey.ultimate.cluster"))) 1L else max(1L, ncol(sizes))
  codes <- function(values) match(values[rows], unique(values[rows]))
  stages <- lapply(seq_len(min(count, ncol(design$cluster))), function(stage) {
    list(
      stratum = codes(design$strata[[stage]]), cluster = codes(design$cluster[[stage]]),
      drawn = as.double(design$fpc$sampsize[rows, stage]),
      population = as.double(sizes[rows, stage] %||% rep(Inf, length(rows)))
    )
  })
  unlist(stats::setNames(stages, paste0("stage", seq_along(stages))), recursive = FALSE)
}
