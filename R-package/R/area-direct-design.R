# What a design of the survey package says of direct estimates. See DesignInputs on the Java side.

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
  replicates <- if (inherits(design, "svyrep.design")) ncol(design$repweights) else 0L
  domains <- for_each_domain(split(rows, units$areas$code), units$areas$text, function(rows) {
    domain <- subset(design, replace(logical(count), rows, TRUE))
    # A domain that was taken with certainty has no replicates.
    varies <- replicates > 0L && !all(domain$selfrep %||% FALSE)
    result <- statistic(formula, domain, return.replicates = varies)
    list(
      estimates = stats::coef(result), variances = diag(as.matrix(stats::vcov(result))),
      degrees = if (!totals && "HEAD_COUNT" %in% kinds) survey::degf(domain) else NA,
      # A total varies with the clusters drawn, even if one holds the area's sample.
      one_cluster = !totals && is_one_cluster(design, rows, domain),
      replicates = t(matrix(if (varies) result$replicates else NA_real_, replicates, length(kinds)))
    )
  })
  joined <- function(name) as.double(unlist(lapply(domains, `[[`, name), use.names = FALSE))
  arrays <- sapply(c("estimates", "variances", "degrees"), joined, simplify = FALSE)
  arrays$one_cluster <- as.integer(joined("one_cluster"))
  is_small <- length(arrays$estimates) <= min(500, 1e7 / count)
  c(arrays, if (isTRUE(direct$variances_only)) {
    NULL
  } else if (replicates > 0L) {
    list(
      replicates = do.call(rbind, lapply(domains, `[[`, "replicates")),
      scales = rep_len(as.double(design$scale * design$rscales), replicates),
      centre = if (isTRUE(design$mse)) arrays$estimates
    )
  } else if (!is.null(design[["dcheck"]]) && is_small) {
    list(covariance = design_covariance(design, units, values, arrays$estimates, totals))
  } else {
    c(list(places = rows), stage_arrays(first_phase(design)))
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
  warn_of_any(names(remarks), "The survey package warns in {areas}: ", remarks[[1L]])
  domains
}

# Two phases and joint probabilities give a quadratic form in the scores.
design_covariance <- function(design, units, values, estimates, totals) {
  area <- units$areas$code
  columns <- c((area - 1L) * ncol(values) + col(values))
  if (!totals) values <- (values - estimates[columns]) / rowsum(units$weights, area)[area]
  scores <- matrix(0, attr(units$table, "count"), length(estimates))
  scores[cbind(attr(units$table, "rows"), columns)] <- units$weights * values
  pairs <- design$dcheck[["full"]] %||% design$dcheck[[1L]]$dcheck
  if (inherits(design, "pps")) scores <- rowsum(scores, design$dcheck[[1L]]$id, reorder = FALSE)
  own <- if (identical(design[["variance"]], "YG")) as.vector(pairs %*% rep(1, nrow(pairs))) else 0
  c(crossprod(scores, as.matrix(pairs %*% scores) - own * scores))
}

# Without population sizes, the first stage stands for all.
stage_arrays <- function(design) {
  sizes <- design$fpc$popsize
  count <- if (isTRUE(getOption("survey.ultimate.cluster"))) 1L else max(1L, ncol(sizes))
  stages <- lapply(seq_len(min(count, ncol(design$cluster))), function(stage) {
    drawn <- design$fpc$sampsize[, stage]
    # A lone cluster that counts by its square is like one of two, of which the other is empty.
    times <- 1 + (drawn == 1 & identical(getOption("survey.lonely.psu"), "adjust"))
    list(
      stratum = first_codes(design$strata[[stage]]), cluster = first_codes(design$cluster[[stage]]),
      drawn = times * drawn, population = times * (sizes[, stage] %||% Inf)
    )
  })
  steps <- Filter(length, lapply(design$postStrata, calibration_arrays))
  c(numbered_arrays(stages, "stage"), numbered_arrays(steps, "calibration"))
}

# A regression that is sparse, huge or within clusters is left out, which the engine notices.
calibration_arrays <- function(step) {
  if (!inherits(step, "greg_calibration")) {
    margins <- if (inherits(step, "raking")) step else list(step)
    weights <- as.double(unlist(lapply(margins, attr, "weights"), use.names = FALSE))
    groups <- unlist(lapply(margins, first_codes))
    list(groups = groups, weights = weights, old = attr(step, "oldweights"))
  } else if (is.qr(step$qr) && length(step$qr$qr) <= 1e7) {
    list(basis = qr.Q(step$qr)[, seq_len(step$qr$rank), drop = FALSE], weights = as.double(step$w))
  }
}

first_codes <- function(values) match(values, unique(values))
