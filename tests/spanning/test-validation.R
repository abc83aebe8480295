# A short version of `make validate`, with bounds widened for its fewer replicates, and its runner.
source("../validation/helper-studies.R", local = TRUE)

test_that("corrected estimators remove the slope's bias and reach their efficiency", {
  study <- run_study(paper_estimators(), study_model(), 200)
  efficiency <- study_rows(study)[names(efficiency_bounds), "efficiency"]
  expect_between(efficiency, 0.45, efficiency_bounds + 0.03)
  expect_between(parameter_bias(study, "x")[names(efficiency_bounds)], -0.03, 0.03)
  expect_between(parameter_bias(study, "x")[["EBLUP, naive"]], -0.3, -0.25)
})

test_that("default MSEs are calibrated, with known and with audited rates", {
  cases <- Filter(function(case) case$default && case$mse == "analytic", calibration_cases())
  estimators <- setNames(lapply(cases, `[[`, "estimator"), sapply(cases, `[[`, "name"))
  for (audit_size in list(NULL, 25)) {
    chosen <- is.null(audit_size) | sapply(cases, `[[`, "audited")
    summary <- run_study(estimators[chosen], with_unsampled(audit_size = audit_size), 250)$summary
    expect_between(summary$mse_ratio, 0.86, 1.15)
    expect_between(summary$coverage, 0.9, 0.985)
    expect_lte(max(summary$failures), 1)
  }
})

test_that("the bootstraps of the EBLUP redraw the linkage errors", {
  linkages <- list(
    exchangeable = link_exchangeable(design_rates, "block"), mixture = link_mixture()
  )
  estimators <- lapply(linkages, function(linkage) {
    study_estimator(sae_eblup, linkage = linkage, mse = "bootstrap", B = 10)
  })
  expect_between(run_study(estimators, study_model(), 80)$summary$mse_ratio, 0.88, 1.12)
})

test_that("the mixture helps on the schools, and warns where it harms on skewed incomes", {
  schools <- study_rows(run_study(rival_estimators(0.25)[1:3], school_design(), 40))
  expect_between(schools$efficiency[2:3], 0.3, 0.6)
  expect_lte(schools$warnings[3], 3)
  incomes <- study_rows(run_study(rival_estimators(0.2)[1:3], income_design(), 40))
  expect_gt(incomes$efficiency[3], 2)
  expect_gte(incomes$warnings[3], 36)
})

test_that("link_auto() gains on the standard design, and does no harm on skewed incomes", {
  estimators <- list(naive = sae_eblup, auto = study_estimator(sae_eblup, linkage = link_auto()))
  standard <- study_rows(run_study(estimators, study_model(), 200))
  expect_between(standard["auto", "efficiency"], 0.45, 0.63)
  expect_lt(study_rows(run_study(estimators, income_design(), 100))["auto", "efficiency"], 1.1)
})

test_that("link_auto()'s MSEs hold when most of an area is sampled", {
  estimators <- list(
    analytic = study_estimator(sae_eblup, linkage = link_auto()),
    bootstrap = study_estimator(sae_eblup, linkage = link_auto(), mse = "bootstrap", B = 10)
  )
  study <- run_study(estimators, study_model(size = 8, sample_size = 6, mismatch = 0.25), 80)
  expect_between(study$summary$mse_ratio, 0.88, 1.12)
})

source("../validation/helper-runner.R", local = TRUE)
source("../validation/helper-tables.R", local = TRUE)

test_that("the runner writes what it can, names what failed, and gives figures that never vary", {
  withr::local_dir(withr::local_tempdir())
  writeLines(con = "toys.R", deparse(quote({
    toy <- function(name, measure, ...) {
      add_study(name, name, "A design.", nchar(name), c(a = 1, b = 2), measure, as.data.frame, ...)
    }
    toy("draws", runif, outside = names, explained = "a")
    toy("stopping", function(case) if (case == 2) stop("no data") else case)
    toy("crashing_process", function(case) if (case == 1) quit("no") else case)
    toy("last", identity)
  })))
  run <- function(...) {
    capture.output(problems <- run_validation("toys.R", "page.md", ...))
    problems
  }
  expect_setequal(run(cores = 2), c(
    "crashing_process: a gave an error: its R process ended", "stopping: b gave an error: no data",
    "draws: b is outside its bounds, with no stated cause"
  ))
  sections <- read_sections("page.md")
  expect_named(sections, c("draws", "last"))
  expect_identical(tail(sections$last, 1), "| 1 | 2 |")

  page <- readLines("page.md")
  edited <- sub("| 1 | 2 |", "| kept |", page, fixed = TRUE)
  writeLines(edited[edited != tail(sections$draws, 1)], "page.md")
  run("draws", cores = 1)
  expect_identical(readLines("page.md"), edited)
  expect_match(run("unknown"), "no study matches")
})

test_that("the pages agree with the studies, and state a limit for each that has one", {
  studies <- withr::with_dir(checkout, in_new_r({
    source("tests/validation/helper-runner.R")
    lapply(read_studies(study_files()), function(study) {
      list(head = section_head(study), title = study$title, explained = study$explained)
    })
  }))
  sections <- read_sections(file.path(checkout, "docs/validation-tables.md"))
  heads <- lapply(sections, function(lines) lines[!startsWith(lines, "|")])
  expect_identical(heads, lapply(studies, `[[`, "head"))

  prose <- readLines(file.path(checkout, "docs/validation.md"))
  linked <- function(lines) {
    unlist(regmatches(lines, gregexpr("(?<=validation-tables.md#)[^)]+", lines, perl = TRUE)))
  }
  anchors <- chartr(" ", "-", gsub("[`(),]", "", tolower(sapply(studies, `[[`, "title"))))
  expect_setequal(linked(prose), anchors)
  limited <- unname(anchors[lengths(lapply(studies, `[[`, "explained")) > 0])
  expect_length(setdiff(limited, linked(prose[-seq_len(match("## Limits", prose))])), 0)
})
