source("../../R-package/tests/testthat/helper-effects.R", local = TRUE)

# Returns the root of the mean estimated MSE over the true root MSE and the coverage, for estimates
# with data and without, and for any changes and groups. A design has `draw()` and `fit(rows)`.
effect_calibration <- function(design, runs) {
  warned <- 0
  sums <- Reduce(`+`, lapply(seq_len(runs), function(run) {
    rows <- design$draw()
    fit <- withCallingHandlers(suppressMessages(design$fit(rows)), warning = function(condition) {
      warned <<- warned + 1
      invokeRestart("muffleWarning")
    })
    judged <- function(table, truth, class) {
      covered <- table$lower <= truth & truth <= table$upper
      rowsum(cbind(table$mse, (table$estimate - truth)^2, covered, 1), rep_len(class, nrow(table)))
    }
    truth <- c(t(rows$truth))
    rbind(
      judged(fit$estimates, truth, ifelse(is.na(c(t(rows$y))), "unsampled", "sampled")),
      if (!is.null(fit$changes)) {
        judged(fit$changes, unlist(tapply(truth, rows$area, diff)), "changes")
      },
      if (!is.null(fit$groups)) {
        totals <- rowsum(cbind(truth, 1) * rows$size, rows$group)
        judged(fit$groups, totals[, 1] / totals[, 2], "groups")
      }
    )
  }))
  data.frame(
    ratio = sqrt(sums[, 1] / sums[, 2]), coverage = sums[, 3] / sums[, 4], warned = warned / runs
  )
}

# Maps are grids of 81 areas, and panels have 36 areas at 5 times. A fifth of the rows lack data.
effect_designs <- local({
  links <- grid_links(9)
  map <- effect_rows(81)
  panel <- effect_rows(36, 1:5)
  hidden <- function(rows) order(cos(11 * seq_len(nrow(rows))))[seq_len(nrow(rows) %/% 5)]
  normal <- function(rows, covariance, effects, ...) {
    effect <- draw_normal(covariance)
    list(
      draw = function() with_estimates(rows, effect(), hidden(rows)),
      fit = function(rows) fit_effects(rows, effects, size = "size", ...)
    )
  }
  counts <- function(rows, covariance, effects, family, typical, ...) {
    effect <- draw_normal(covariance)
    formula <- if (family == "poisson") y ~ x + offset(log(size)) else cbind(y, size - y) ~ x
    list(
      draw = function() {
        eta <- log(typical / 250) + 0.3 * rows$x + effect()
        rows$truth <- if (family == "poisson") exp(eta) else plogis(eta)
        y <- if (family == "poisson") {
          rpois(nrow(rows), rows$size * rows$truth)
        } else {
          rbinom(nrow(rows), rows$size, rows$truth)
        }
        cbind(rows, y = replace(y, hidden(rows), NA))
      },
      fit = function(rows) {
        sae_counts(
          formula, rows, "area", family, effects, ..., size = "size",
          control = sae_control(threads = 1)
        )
      }
    )
  }
  logged <- function(design, effects) {
    list(
      draw = function() {
        rows <- design$draw()
        transform(rows, truth = exp(truth / 5), v = v * (exp(y / 5) / 5)^2, y = exp(y / 5))
      },
      fit = function(rows) fit_effects(rows, effects, transform = "log")
    )
  }
  bivariate <- function(correlation) {
    effect <- draw_normal(diag(81) %x% matrix(c(1, correlation, correlation, 1), 2))
    error <- draw_normal(diag(map$v) %x% matrix(c(1, 0.2, 0.2, 0.5), 2))
    list(
      draw = function() {
        rows <- transform(map, v2 = v / 2, c = v / 5)
        rows$truth <- cbind(10 + 2 * map$x, -map$x) + matrix(effect(), 81, byrow = TRUE)
        rows$y <- rows$truth + matrix(error(), 81, byrow = TRUE)
        rows$y[hidden(map), 1] <- NA
        rows
      },
      fit = function(rows) {
        rows <- data.frame(rows[c("area", "x", "v", "v2", "c")], a = rows$y[, 1], b = rows$y[, 2])
        sae_fh(cbind(a, b) ~ x, rows, "area", c("v", "v2"), covariance = "c")
      }
    )
  }
  sar <- sar_covariance(link_matrix(links), 0.6)
  bym2 <- 0.3 * diag(81) + 0.7 * icar_covariance(link_matrix(links))
  series <- 0.4 * ar1_covariance(panel$area, panel$time, 0.6)
  in_space <- effect_spatial(links)
  smooth <- effect_spatial(links, "bym2")
  space_time <- list(effect_spatial(grid_links(6)), effect_time("time"))
  list(
    SAR = normal(map, sar, in_space),
    "SAR, ML" = normal(map, sar, in_space, method = "ML"),
    "SAR, log" = logged(normal(map, sar, in_space), in_space),
    "SAR, bootstrap" = normal(map, sar, in_space, mse = "bootstrap", B = 50),
    "SAR, no pattern" = normal(map, diag(81), in_space),
    BYM2 = normal(map, bym2, smooth),
    "BYM2, no pattern" = normal(map, diag(81), smooth),
    Subareas = normal(map, 0.5 * diag(81) + same(map$group), effect_nested("group")),
    "AR(1)" = normal(panel, same(panel$area) + series, effect_time("time")),
    "Random walk" = normal(
      panel, same(panel$area) + 0.3 * walk_covariance(panel$area, panel$time),
      effect_time("time", "random_walk")
    ),
    "SAR and AR(1)" = normal(
      panel, sar_covariance(link_matrix(grid_links(6)), 0.6)[panel$area, panel$area] + series,
      space_time
    ),
    "SAR and AR(1), no pattern" = normal(panel, same(panel$area) + 0.4 * diag(180), space_time),
    "Two responses" = bivariate(0.7),
    "Two responses, unrelated" = bivariate(0),
    "Poisson, BYM2" = counts(map, 0.16 * bym2, smooth, "poisson", 10),
    "Poisson, BYM2, no pattern" = counts(map, 0.16 * diag(81), smooth, "poisson", 10),
    "Poisson, BYM2, two cases an area" = counts(map, 0.16 * bym2, smooth, "poisson", 2),
    "Poisson, bootstrap" = counts(map, 0.16 * diag(81), NULL, "poisson", 10, "bootstrap", 50),
    "Binomial, SAR" = counts(map, 0.16 * sar, in_space, "binomial", 30),
    "Binomial, subareas" = counts(
      map, 0.1 * diag(81) + 0.2 * same(map$group), effect_nested("group"), "binomial", 10
    ),
    "Poisson, AR(1)" = counts(
      panel, 0.1 * (same(panel$area) + series), effect_time("time"), "poisson", 20
    )
  )
})
