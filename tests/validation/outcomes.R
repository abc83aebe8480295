# sae_glmm() on populations that are drawn anew in each replicate: 44 areas of 400 units, of which
# 40 have a sample of 30.
source("R-package/tests/testthat/helper-designs.R")
source("R-package/tests/testthat/helper-glmm.R")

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
        design, family = family, linkage = linkage, mse = mse, B = 50, seed = replicate,
        control = sae_control(threads = 1, progress = FALSE)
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

validate_outcomes <- function(replicates = 500) {
  results <- sapply(outcome_cases, function(case) do.call(outcome_study, c(replicates, case))[, 1])
  write_table("outcomes", c(list(Model = names(outcome_cases)), outcome_columns(results)))
  met <- is_calibrated(results["ratio", ], results["coverage", ]) &
    is_calibrated(results["unsampled.ratio", ], results["unsampled.coverage", ])
  sprintf("sae_glmm(): %s", names(outcome_cases)[!met])
}

linked_outcome_cases <- list(
  "Logit, areas alike in x" = list(between = 0),
  "Logit, areas differ in x" = list(between = 1),
  "Logit, 3% outcome" = list(intercept = -4.4),
  "Logit, skewed x" = list(draw_x = function(count) rexp(count) - 1),
  "Poisson" = list(family = "poisson", slope = 0.5),
  "Negative binomial" = list(family = "negative_binomial", slope = 0.5)
)

# A quarter of the links are wrong, and the rate is known.
validate_linked_outcomes <- function(replicates = 500) {
  linkages <- list(NULL, link_exchangeable(0.25))
  studies <- lapply(linked_outcome_cases, function(case) {
    study <- do.call(outcome_study, c(replicates, list(linkages), mismatch = 0.25, case))
    rbind(study, bias = study["slope", ] / c(case$slope, 1)[1] - 1)
  })
  naive <- sapply(studies, function(study) study[, 1])
  results <- sapply(studies, function(study) study[, 2])
  gain <- results["mse", ] / naive["mse", ]
  write_table("linked outcomes", c(
    list(
      Model = names(studies), "Slope bias, uncorrected" = fixed(100 * naive["bias", ], 1),
      Corrected = fixed(100 * results["bias", ], 1), "MSE over uncorrected" = fixed(gain, 2)
    ),
    outcome_columns(results)
  ))
  met <- abs(results["bias", ]) < 0.05 & gain < ifelse(grepl("differ", names(studies)), 1, 1.05) &
    is_calibrated(results["ratio", ], results["coverage", ])
  sprintf("sae_glmm() with wrong links: %s", names(studies)[!met])
}
