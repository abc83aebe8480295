spree_case <- seeded(1, composition_case())

as_wide <- function(fit, like) {
  aperm(array(fit$estimates$estimate, rev(dim(like)), rev(dimnames(like))))
}

raked <- function(start, target, margins = list(1, 2)) {
  loglin(target, margins, start, fit = TRUE, eps = 1e-10, iter = 1000, print = FALSE)$fit
}

true_table <- function(case) {
  matrix(case$truth, ncol = 3, byrow = TRUE, dimnames = dimnames(case$proxy))
}

survey_fit <- function(method, case = spree_case, margins = case$margins, mse = "none", ...) {
  sae_spree(case$proxy, margins = margins, survey = case$survey, method = method, mse = mse, ...)
}

# The sampled cells, with the proxy's centred logs for a Poisson regression.
poisson_cells <- function(case) {
  cells <- long_form(case$survey)
  cells$proxy <- log(as.vector(case$proxy))
  cells$ratios <- log(case$proxy[cells$area, 2:3] / case$proxy[cells$area, 1])
  cells[rowSums(case$survey)[cells$area] > 0 & is.finite(cells$proxy), ]
}

tight <- glm.control(1e-13, 100)

test_that("SPREE equals loglin with a start table, and meets its margins", {
  proxy <- replace(spree_case$proxy, c(3, 47, 100), 0)
  fit <- expect_silent(sae_spree(proxy, margins = spree_case$margins))
  table <- as_wide(fit, proxy)
  expect_equal(table, raked(proxy, true_table(spree_case)), tolerance = 1e-10)
  expect_lt(max(abs(c(rowSums(table), colSums(table)) - unlist(spree_case$margins))), 1e-8)
  expect_named(fit$estimates, c(
    "area", "category", "n", "N", "estimate", "mse", "cv", "lower", "upper", "share"
  ))
  expect_equal(fit$estimates$share, as.vector(t(prop.table(table, 1))))
  expect_equal(fit$mse_method, "none")
})

test_that("multi-way SPREE equals loglin, whatever the order of the dimensions", {
  names <- list(town = letters[1:6], sex = c("f", "m"), age = c("1", "2", "3"))
  proxy <- seeded(2, array(rgamma(36, 3), c(6, 2, 3), names))
  current <- seeded(3, proxy * rlnorm(36))
  sets <- list(c(2, 1), c(1, 3), c(3, 2))
  margins <- lapply(sets, function(set) marginSums(current, set))
  fit <- sae_spree(proxy, margins = margins)
  expect_equal(as_wide(fit, proxy), raked(proxy, current, sets), tolerance = 1e-9)
  expect_equal(names(fit$estimates)[1:4], c("area", "sex", "age", "n"))
  long <- sae_spree(long_form(proxy), "town", c("sex", "age"), "count", lapply(margins, long_form))
  expect_equal(long$estimates, fit$estimates)
  turned <- sae_spree(aperm(proxy, c(2, 3, 1)), "town", margins = margins)
  expect_equal(turned$estimates, fit$estimates)
  additive <- suppressWarnings(update(fit, method = "additive"))
  gaps <- lm(count ~ (town + sex + age)^2, long_form(current - proxy))
  expect_equal(as.vector(as_wide(additive, proxy)), as.vector(proxy) + unname(fitted(gaps)))
  margins[[2]][1:2] <- margins[[2]][1:2] + c(0.1, -0.1)
  expect_refusal(update(fit), "disagree in 2 cells \\(\"town = a\", \"town = b\"")
})

test_that("the additive adjustment keeps the proxy's linear interactions", {
  proxy <- spree_case$proxy
  margins <- spree_case$margins
  interactions <- proxy - outer(rowMeans(proxy), colMeans(proxy), "+") + mean(proxy)
  expected <- interactions + outer(margins$area / 3, margins$category / 40, "+") -
    sum(margins$area) / 120
  expect_equal(as_wide(sae_spree(proxy, margins = margins, method = "additive"), proxy), expected)
  small <- rbind(a = c(x = 1, y = 9), b = c(9, 1))
  margins <- list(area = c(a = 10, b = 10), category = c(x = 2, y = 18))
  warned(sae_spree(small, margins = margins, method = "additive"), "negative counts in .*\"a\"")
})

test_that("generalised SPREE equals a Poisson glm, with empty cells and unsampled areas", {
  case <- seeded(4, composition_case(sampled = 4))
  case$proxy[which(case$survey == 0)[1:3]] <- 0
  model <- glm(count ~ area + category + proxy, poisson, poisson_cells(case), control = tight)
  fit <- survey_fit("generalised", case)
  expect_equal(coef(fit), coef(model)["proxy"], tolerance = 1e-8)
  inflation <- 1 + 3 * fit$variance[["departure"]]
  expect_equal(vcov(fit)[1], inflation * vcov(model)["proxy", "proxy"], tolerance = 1e-5)
  expect_equal(as_wide(fit, case$proxy), raked(case$proxy^coef(fit), true_table(case)))
  expect_equal(fit$estimates$n, rep(c(4, 0), c(96, 24)))
})

test_that("without a margin by category, the survey sets the levels as a glm does", {
  cells <- poisson_cells(spree_case)
  formulas <- list(
    spree = count ~ area + category + offset(proxy), generalised = count ~ area + category + proxy,
    multivariate = count ~ area + category * ratios
  )
  for (method in names(formulas)) {
    shares <- fitted(glm(formulas[[method]], poisson, cells, control = list(1e-11, 100))) / 40
    table <- as_wide(survey_fit(method, margins = spree_case$margins["area"]), spree_case$proxy)
    expect_equal(as.vector(prop.table(table, 1)[1:32, ]), unname(shares), tolerance = 1e-7)
    expect_equal(rowSums(table), spree_case$margins$area)
  }
})

test_that("the multivariate coefficients have zero sums and give the starting table", {
  fit <- survey_fit("multivariate")
  slopes <- matrix(coef(fit), 3, byrow = TRUE)
  expect_equal(names(coef(fit))[1:4], c("j1:j1", "j1:j2", "j1:j3", "j2:j1"))
  expect_equal(c(rowSums(slopes), colSums(slopes)), numeric(6))
  start <- exp(log(spree_case$proxy) %*% t(slopes))
  expect_equal(as_wide(fit, spree_case$proxy), raked(start, true_table(spree_case)))
})

test_that("post-stratification divides each proxy count as the survey does", {
  case <- seeded(5, stratified_case())
  fit <- survey_fit("poststratified", case, stratum = "listed")
  overall <- marginSums(case$survey, 2:3)
  expect_equal(
    as.vector(as_wide(fit, case$proxy)), as.vector(case$proxy %*% prop.table(overall, 1))
  )
  case$survey <- long_form(overall)
  expect_message(
    national <- survey_fit("poststratified", case, mse = "auto", stratum = "listed"), "no MSE"
  )
  expect_equal(national$estimates$estimate, fit$estimates$estimate)
  expect_null(national$direct)
  case$survey$count[case$survey$listed == "j2"] <- 0
  expect_refusal(
    survey_fit("poststratified", case, stratum = "listed"), "no unit in `category = j2`"
  )
})

test_that("the bootstrap is reproducible, and direct estimates are the survey's shares", {
  fit <- survey_fit("generalised", mse = "auto", B = 30, seed = 1, control = one_thread())
  again <- survey_fit("generalised", mse = "auto", B = 30, seed = 1, control = sae_control(3))
  expect_identical(fit$estimates, again$estimates)
  with(
    fit$estimates, expect_true(all(0 <= lower & lower < estimate & estimate < upper & upper <= N))
  )
  share <- as.vector(t(spree_case$survey))[1:96] / 40
  size <- fit$estimates$N[1:96]
  expect_equal(fit$direct$estimate, c(size * share, rep(NA, 24)))
  expect_equal(fit$direct$variance[1:96], size^2 * (1 - 40 / size) * share * (1 - share) / 39)
})

test_that("a survey that cannot give an MSE says so", {
  singles <- seeded(6, composition_case(sampled = 1))
  expect_equal(warned(survey_fit("spree", singles, mse = "auto"), "no MSE")$mse_method, "none")
  case <- spree_case
  case$survey <- 40 * prop.table(case$proxy, 1)
  warned(survey_fit("spree", case, mse = "auto", B = 5), "no departure")
  case$survey <- 100 * spree_case$survey
  expect_refusal(survey_fit("spree", case, mse = "auto"), "\"a001\".* smaller than its sample")
  case$survey <- 0.6 * true_table(case)
  warned(survey_fit("spree", case, mse = "auto", B = 5), "more than half")
  expect_refusal(sae_spree(case$proxy, margins = case$margins, mse = "bootstrap"), "needs a survey")
})

test_that("margins that cannot be met are named", {
  proxy <- rbind(a = c(x = 5, y = 0, z = 0), b = c(3, 0, 0), c = c(2, 4, 1))
  fit <- function(area, category, ...) {
    margins <- list(
      area = setNames(area, letters[1:3]), category = setNames(category, letters[24:26])
    )
    sae_spree(proxy, margins = margins, ...)
  }
  expect_refusal(
    fit(c(5, 5, 5), c(10, 3, 3)), "`margins\\$area` and `margins\\$category`.*15 against 16"
  )
  expect_refusal(fit(c(5, 5, 0), c(6, 4, 0)), "margin of `category = y`: all its cells")
  expect_refusal(
    fit(c(5, 5, 5), c(9, 3, 3)),
    "margin of `(area = a`, `area = b|category = y`, `category = z)`: the other"
  )
  expect_equal(fit(c(5, 0, 5), c(7, 3, 0))$estimates$estimate, c(5, 0, 0, 0, 0, 0, 2, 3, 0))
  slow <- warned(
    fit(c(5, 5, 6), c(11, 3, 2), control = sae_control(max_iterations = 2)), "converge"
  )
  expect_false(slow$converged)
})

test_that("surveys and proxies that a method cannot use are refused", {
  case <- spree_case
  case$proxy[2, 1] <- 0
  expect_refusal(survey_fit("multivariate", case), "zeros in 1 area \\(\"a002\"")
  warned(survey_fit("generalised", case), "zero in the proxy, in 1 area \\(\"a002\"")
  case <- spree_case
  case$survey[, 2] <- 0
  expect_refusal(survey_fit("multivariate", case), "no unit in `category = j2`")
  expect_refusal(survey_fit("spree", case, margins = NULL), "no unit in `category = j2`")
  expect_equal(colSums(as_wide(survey_fit("generalised", case), case$proxy)), case$margins$category)
  case$survey[] <- 5 * (case$proxy == apply(case$proxy, 1, max))
  expect_refusal(survey_fit("generalised", case), "does not determine")
  case <- spree_case
  case$proxy[] <- outer(1:40, c(4, 2, 1))
  expect_refusal(survey_fit("generalised", case), "does not determine")
  expect_refusal(sae_spree(case$proxy, method = "generalised"), "needs `survey`")
  expect_refusal(sae_spree(case$proxy), "needs `margins`")
  expect_refusal(survey_fit("poststratified"), "`stratum`")
  expect_refusal(survey_fit("gspree"), "must be one of")
})

test_that("tables are matched by label, in any form", {
  skip_if_not_installed("haven")
  clean <- survey_fit("generalised", mse = "auto", B = 5, seed = 1)
  number <- function(labels) as.integer(sub("a", "1", labels))
  proxy <- transform(long_form(spree_case$proxy), area = sprintf("%05d", number(area)))
  survey <- transform(
    long_form(spree_case$survey), area = number(area), category = toupper(category)
  )
  survey$area <- haven::labelled(survey$area, c(first = 1001L))
  margins <- list(
    rev(spree_case$margins$category),
    data.frame(total = spree_case$margins$area, area = as.double(1001:1040))[40:1, ]
  )
  names(margins) <- c("category", "")
  fit <- function(data = proxy, totals = margins, sample = survey[survey$count > 0, ]) {
    sae_spree(data, "area", "category", "count", totals, sample, "generalised", B = 5, seed = 1)
  }
  expect_equal(
    expect_silent(fit(proxy[120:1, ]))$estimates[-1], clean$estimates[-1], tolerance = 1e-7
  )
  reversed <- replace(spree_case, "proxy", list(spree_case$proxy[40:1, 3:1]))
  expect_equal(
    survey_fit("generalised", reversed, mse = "auto", B = 5, seed = 1)$estimates, clean$estimates
  )
  expect_refusal(fit(proxy[c(1:120, 2), ]), "duplicate rows .*area = 01002, category = j1")
  expect_refusal(fit(sample = survey[c(1:120, 2), ]), "`survey` has duplicate rows")
  expect_refusal(fit(replace(proxy, cbind(2, 3), -1)), "negative in 1 cell .*area = 01002")
  expect_refusal(fit(replace(proxy, cbind(2, 3), NA)), "missing in 1 cell")
  expect_refusal(fit(replace(proxy, cbind(2, 3), "12 000")), "holds text")
  expect_refusal(fit(totals = list(margins[[2]][-1, ])), "no total for 1 label \\(\"01040\"")
  expect_refusal(fit(totals = list(category = c(margins[[1]], j4 = 1))), "\"j4\".* `data` lacks")
  expect_refusal(fit(totals = unname(margins)), "`margins\\[\\[1\\]\\]` must be classified")
  survey$area <- number(long_form(spree_case$survey)$area)
  expect_refusal(fit(sample = transform(survey, area = area + 100)), "no area in common")
  warned(
    fit(sample = transform(survey, area = replace(area, 1, 7))), "lacks 1 sampled area \\(\"7\""
  )
  warned(fit(sample = replace(survey, cbind(2, 3), NA)), "Dropped 1 row of `survey`")
  expect_refusal(sae_spree(-spree_case$proxy, margins = margins), "`data` is negative")
  expect_refusal(sae_spree(spree_case$proxy[c(1, 1, 2), ], margins = margins), "duplicate")
})

test_that("SPREE follows a change of scale, and takes bare matrices", {
  proxy <- unname(spree_case$proxy)
  margins <- lapply(spree_case$margins, unname)
  clean <- sae_spree(spree_case$proxy, margins = spree_case$margins)$estimates$estimate
  for (scale in c(1e-9, 1e9)) {
    scaled <- sae_spree(proxy / scale, margins = lapply(margins, `*`, scale))
    expect_equal(scaled$estimates$estimate / scale, clean)
  }
})
