# sae_glmm() on yes-or-no and count responses.

# Returns, for each of the linkage models, the calibration in sampled and in unsampled areas, the
# mean slope, and the share of fits that warned.
outcome_study <- function(replicates, linkages = list(NULL), family = "binomial", mse = "auto",
                          sampled = 30, ...) {
  sampled <- rep(c(0, sampled), c(4, 40))
  settings <- list(family, areas = 44, size = 400, sampled = sampled, ...)
  runs <- seeded(1, lapply(seq_len(replicates), function(replicate) {
    design <- do.call(outcome_design, settings)
    fits <- lapply(linkages, function(linkage) {
      fit <- suppressWarnings(fit_outcome(
        design, family = family, linkage = linkage, mse = mse, B = 50, seed = replicate
      ))
      fit[c("estimates", "coefficients", "notes")]
    })
    list(fits = fits, truth = design$truth)
  }))
  truths <- lapply(runs, `[[`, "truth")
  sapply(seq_along(linkages), function(index) {
    fits <- lapply(runs, function(run) run$fits[[index]])
    estimates <- lapply(fits, `[[`, "estimates")
    c(
      calibration(estimates, truths, sampled > 0),
      unsampled = calibration(estimates, truths, sampled == 0),
      slope = mean(sapply(fits, function(fit) fit$coefficients[["x"]])),
      warned = mean(lengths(lapply(fits, `[[`, "notes")) > 0)
    )
  })
}

outcome_cases <- list(
  "Logit" = list(),
  "Logit, 3% outcome" = list(intercept = -4.4),
  "Logit, 5 an area" = list(sampled = 5),
  "Logit, half sampled" = list(sampled = 200),
  "Logit, bootstrap" = list(mse = "bootstrap"),
  "Probit" = list(family = "probit"),
  "Poisson" = list(family = "poisson", slope = 0.5),
  "Negative binomial" = list(family = "negative_binomial", slope = 0.5)
)

outcome_columns <- function(results) {
  list(
    Sampled = calibration_cell(results["ratio", ], results["coverage", ]),
    Unsampled = calibration_cell(results["unsampled.ratio", ], results["unsampled.coverage", ]),
    "Warned, %" = fixed(100 * results["warned", ], 1)
  )
}

add_study(
  "outcomes", "Yes-or-no and count responses",
  "`sae_glmm()` runs on 44 areas of 400 units, of which 40 have a sample of 30 unless the row says
  otherwise. There are two covariates, and the area effects have a standard deviation of 0.5. There
  are 500 replicates, and the bootstrap has B = 50. \"Sampled\" and \"Unsampled\" are the
  calibrations of those areas.",
  seconds = 220, cases = outcome_cases,
  measure = function(case) do.call(outcome_study, c(family_replicates, case))[, 1],
  table = function(results) {
    c(list(Model = names(results)), outcome_columns(simplify2array(results)))
  },
  outside = function(results) {
    results <- simplify2array(results)
    holds <- is_calibrated(results["ratio", ], results["coverage", ]) &
      is_calibrated(results["unsampled.ratio", ], results["unsampled.coverage", ])
    colnames(results)[!holds]
  },
  explained = "Logit, 5 an area"
)

linked_outcome_cases <- list(
  "Logit, areas alike in x" = list(between = 0),
  "Logit, areas differ in x" = list(between = 1),
  "Logit, 3% outcome" = list(intercept = -4.4),
  "Logit, skewed x" = list(draw_x = function(count) rexp(count) - 1),
  "Poisson" = list(family = "poisson", slope = 0.5),
  "Negative binomial" = list(family = "negative_binomial", slope = 0.5)
)

add_study(
  "linked_outcomes", "Yes-or-no and count responses with wrong links",
  "The same design has a quarter of its links wrong, and `link_exchangeable()` is told that rate.
  There are 500 replicates. The slope's bias is in percent, without the correction and with it. The
  other columns are of the corrected fit.",
  seconds = 280, cases = linked_outcome_cases,
  measure = function(case) {
    linkages <- list(NULL, link_exchangeable(0.25))
    study <- do.call(outcome_study, c(family_replicates, list(linkages), mismatch = 0.25, case))
    bias <- unname(study["slope", ]) / c(case$slope, 1)[1] - 1
    gain <- study[["mse", 2]] / study[["mse", 1]]
    c(study[, 2], naive_bias = bias[1], bias = bias[2], gain = gain)
  },
  table = function(results) {
    results <- simplify2array(results)
    c(
      list(
        Model = colnames(results),
        "Slope bias, uncorrected" = fixed(100 * results["naive_bias", ], 1),
        Corrected = fixed(100 * results["bias", ], 1),
        "MSE over uncorrected" = fixed(results["gain", ], 2)
      ),
      outcome_columns(results)
    )
  },
  outside = function(results) {
    results <- simplify2array(results)
    holds <- abs(results["bias", ]) < 0.05 &
      results["gain", ] < ifelse(grepl("differ", colnames(results)), 1, 1.05) &
      is_calibrated(results["ratio", ], results["coverage", ])
    colnames(results)[!holds]
  }
)

# Where the response decides, the bound is 0.05 above what each area's whole pool of units gives.
missed_outcome_cases <- list(
  "Logit, by a covariate" = list(bound = 1.02, design = list("covariate")),
  "Poisson, by a covariate" = list(
    bound = 1.02, design = list("covariate", "poisson", slope = 0.5)
  ),
  "Logit, by the response" = list(bound = 0.47, design = list("response")),
  "Poisson, by the response" = list(
    bound = 0.22, design = list("response", "poisson", slope = 0.5)
  )
)

add_study(
  "missed_outcomes", "Yes-or-no and count responses without a link",
  "`sae_glmm()` with `link_auto(0, linked = )` runs on 40 areas of 200 units, with a sample of 20
  each. By a covariate, a record finds a link with the chance 0.5 if x is above 0.5, and else 0.95.
  By the response, the chance is 0.9 times 2/3 to the power of y. There are 200 replicates. The
  areas' MSE is over that from dropping the records, and the nation's bias is over its root MSE.",
  seconds = 110, cases = missed_outcome_cases,
  measure = function(case) c(do.call(missed_link_study, c(200, case$design)), bound = case$bound),
  table = function(results) {
    results <- simplify2array(results)
    list(
      "Links are missed" = colnames(results),
      "MSE over dropping" = fixed(results["gain", ], 2),
      "Areas covered, %" = fixed(100 * results["coverage", ], 1),
      "Nation covered, %" = fixed(100 * results["nation.coverage", ], 1),
      "Nation's bias" = fixed(results["bias", ], 2),
      "Warned, %" = fixed(100 * results["warned", ], 1)
    )
  },
  outside = function(results) {
    results <- simplify2array(results)
    holds <- results["gain", ] <= results["bound", ] & results["warned", ] < 0.05 &
      pmin(results["coverage", ], results["nation.coverage", ]) >= 0.92
    colnames(results)[!holds]
  }
)
