# The estimators and designs of the validation studies, shared by `make validate` and `make test`.

design_rates <- c(b1 = 0, b2 = 0.1, b3 = 0.4, b4 = 0.6)

# The standard design, with four more areas that have no sample. They come first, so that the
# outlying areas stay among the sampled ones.
with_unsampled <- function(...) study_model(areas = 44, sample_size = rep(c(0, 5), c(4, 40)), ...)

paper_estimators <- function() {
  family <- function(name, estimator, linkages) {
    entrants <- lapply(linkages, function(linkage) study_estimator(estimator, linkage = linkage))
    setNames(entrants, paste0(name, ", ", names(linkages)))
  }
  linkages <- list(
    naive = NULL, exchangeable = link_exchangeable(design_rates, "block"),
    "mixture, rates known" = link_mixture(design_rates, "block"),
    "mixture by block" = link_mixture(block = "block"), mixture = link_mixture()
  )
  c(
    family("EBLUP", sae_eblup, linkages), family("M-quantile", sae_mq, linkages),
    family("REBLUP", sae_reblup, linkages[1:2]),
    list("EBLUP, correct links" = study_estimator(sae_eblup, correct_links = TRUE))
  )
}

# The most MSE, over the naive EBLUP's, that each may have on the standard design.
efficiency_bounds <- c(
  "EBLUP, exchangeable" = 0.72, "EBLUP, mixture, rates known" = 0.6,
  "EBLUP, mixture by block" = 0.6, "EBLUP, mixture" = 0.64, "M-quantile, exchangeable" = 0.66,
  "M-quantile, mixture" = 0.66, "REBLUP, exchangeable" = 0.7
)

# Every predictor with each of its MSE methods, the default first. One without a linkage model gets
# correct links.
calibration_cases <- function() {
  exchangeable <- link_exchangeable(design_rates, "block")
  damped <- link_exchangeable(design_rates, "block", area_effect = "damped")
  known <- link_mixture(design_rates, "block")
  cases <- function(name, estimator, methods, variants) {
    unlist(lapply(names(variants), function(variant) {
      lapply(methods, function(mse) {
        options <- variants[[variant]]
        list(
          name = paste0(name, if (variant != "plain") paste0(", ", variant)), mse = mse,
          default = mse == methods[1], audited = !is.null(options$linkage$mismatch),
          estimator = do.call(study_estimator, c(
            list(estimator, mse = mse, B = 100, correct_links = is.null(options$linkage)), options
          ))
        )
      })
    }), recursive = FALSE)
  }
  local <- list(correction = "local")
  c(
    cases("EBLUP", sae_eblup, c("analytic", "bootstrap"), list(
      plain = list(), ML = list(method = "ML"), exchangeable = list(linkage = exchangeable),
      damped = list(linkage = damped), "mixture, rates known" = list(linkage = known),
      mixture = list(linkage = link_mixture()), auto = list(linkage = link_auto())
    )),
    cases("REBLUP", sae_reblup, c("analytic", "conditional", "bootstrap", "block_bootstrap"), list(
      plain = list(), local = local, exchangeable = list(linkage = exchangeable),
      damped = list(linkage = damped),
      "exchangeable, local" = c(local, list(linkage = exchangeable))
    )),
    cases("REBLUP", sae_reblup, c("bootstrap", "block_bootstrap"), list(
      full = list(correction = "full")
    )),
    cases("M-quantile", sae_mq, c("analytic", "conditional", "block_bootstrap"), list(
      plain = list(), local = local, exchangeable = list(linkage = exchangeable),
      mixture = list(linkage = link_mixture()),
      "mixture, local" = c(local, list(linkage = link_mixture()))
    )),
    cases("Outlier mixture", sae_outlier, c("analytic", "bootstrap"), list(
      plain = list(), overall = list(correction = "overall")
    ))
  )
}

# The estimators to choose between, when the share of wrong links is said to be `mismatch`.
rival_estimators <- function(mismatch, block = NULL) {
  exchangeable <- link_exchangeable(mismatch, block)
  list(
    "EBLUP, naive" = sae_eblup,
    "EBLUP, exchangeable" = study_estimator(sae_eblup, linkage = exchangeable),
    "EBLUP, mixture" = study_estimator(sae_eblup, linkage = link_mixture()),
    "REBLUP, naive" = sae_reblup,
    "REBLUP, exchangeable" = study_estimator(sae_reblup, linkage = exchangeable),
    "M-quantile, naive" = sae_mq,
    "M-quantile, exchangeable" = study_estimator(sae_mq, linkage = exchangeable),
    "M-quantile, mixture" = study_estimator(sae_mq, linkage = link_mixture())
  )
}

school_design <- function() {
  schools <- local({
    data("api", package = "survey", envir = environment())
    get("apipop")
  })
  study_population(api00 ~ api99, schools, "cname", sample_size = 0.1, mismatch = 0.25)
}

income_design <- function() {
  people <- get(data("eusilc", package = "laeken", envir = environment()))
  adults <- people[!is.na(people$py010n), ]
  study_population(eqIncome ~ py010n, adults, "db040", sample_size = 0.03, mismatch = 0.2)
}

# A failed replicate is a column of the tables, so its warning is not needed.
run_study <- function(estimators, design, replicates, seed = 1) {
  suppressWarnings(
    sae_study(estimators, design, replicates, seed = seed), classes = "linksae_warning"
  )
}

study_rows <- function(study, areas = "sampled") {
  rows <- study$summary[study$summary$areas == areas, ]
  `rownames<-`(rows, rows$estimator)
}

# A parameter's relative bias for each estimator, or NA.
parameter_bias <- function(study, parameter) {
  rows <- study$parameters[study$parameters$parameter == parameter, ]
  names <- unique(study$summary$estimator)
  setNames(rows$relative_bias[match(names, rows$estimator)], names)
}

is_calibrated <- function(ratio, coverage) {
  ratio >= 0.9 & ratio <= 1.1 & coverage >= 0.92 & coverage <= 0.97
}

# The names of those results, each with a `ratio` and a `coverage`, that are not calibrated in all.
uncalibrated <- function(results) {
  holds <- sapply(results, function(result) {
    all(is_calibrated(result[["ratio"]], result[["coverage"]]))
  })
  names(results)[!holds]
}

# A known limit keeps a bound of its own. Returns the results, of those that `most` names, in which a
# ratio passes that or a coverage falls below the `least`.
past_limits <- function(results, most, least) {
  passes <- function(result, limit) any(result$ratio > limit | result$coverage < least)
  sprintf("%s, as a known limit,", names(most)[mapply(passes, results[names(most)], most)])
}
