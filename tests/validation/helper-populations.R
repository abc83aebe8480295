# The populations on which link_auto() is judged. Links go wrong within areas.

package_data <- function(name, package, table = name) {
  place <- new.env()
  data(list = name, package = package, envir = place)
  place[[table]]
}

# A design on the complete rows of the areas with at least `least_size` of them.
real_design <- function(formula, table, area, fraction, least_sample, least_size = 1) {
  table <- na.omit(table[c(area, all.vars(formula))])
  labels <- as.character(table[[area]])
  table <- droplevels(table[table(labels)[labels] >= least_size, ])
  sizes <- table(as.character(table[[area]]))
  sample_size <- setNames(pmax(least_sample, round(fraction * as.vector(sizes))), names(sizes))
  function(mismatch = 0.2, ...) study_population(formula, table, area, sample_size, mismatch, ...)
}

school_population <- function(formula) {
  real_design(formula, package_data("api", "survey", "apipop"), "cnum", 0.1, 2, 5)
}

# Designs on five populations from one model, since a single one's area effects would weigh much.
# `draw(units, areas)` returns a data frame of y and its covariates; each argument is a function
# that draws a standard normal for each unit, by itself or by its area.
simulated_designs <- function(draw, sizes = rep(100, 40), sampled = 10, formula = y ~ .) {
  area <- rep(seq_along(sizes), sizes)
  sample_size <- setNames(rep_len(sampled, length(sizes)), seq_along(sizes))
  function(mismatch = 0.25, ...) {
    lapply(1:5, function(seed) {
      table <- withr::with_seed(
        seed, draw(function() rnorm(length(area)), function() rnorm(length(sizes))[area])
      )
      study_population(formula, cbind(table, area), "area", sample_size, mismatch, ...)
    })
  }
}

linear_population <- function(slope, error) {
  function(unit, area) {
    x <- unit() + 0.5 * area()
    data.frame(x, y = slope * x + 0.7 * area() + error(unit))
  }
}

standard_population <- function(unit, area) {
  x <- exp(1 + 0.5 * unit())
  data.frame(x, y = 100 + 5 * x + sqrt(3) * area() + sqrt(6) * unit())
}

# Each is a function of the mismatch rate that returns a design, or a list of designs.
ten_populations <- function() {
  list(
    Standard = function(mismatch = 0.25, ...) study_model(mismatch = mismatch, ...),
    Outliers = function(mismatch = 0.25) {
      study_model(mismatch = mismatch, outliers = list(areas = 0))
    },
    "Weak covariate" = simulated_designs(linear_population(1, function(unit) 2 * unit())),
    "Skewed errors" = simulated_designs(
      linear_population(3, function(unit) 2 * (qexp(pnorm(unit())) - 1))
    ),
    Multiplicative = simulated_designs(function(unit, area) {
      x <- exp(0.7 * unit() + 0.2 * area())
      data.frame(x, y = x * exp(0.1 * area() + 0.25 * unit()))
    }),
    "Schools, score" = school_population(api00 ~ api99),
    "Schools, meals" = school_population(api00 ~ meals + ell),
    "Schools, enrolment" = school_population(api.stu ~ enroll),
    "Swiss households" = real_design(
      H00PTOT ~ Airbat, package_data("swissmunicipalities", "sampling"), "CT", 0.1, 5, 20
    ),
    Incomes = real_design(eqIncome ~ py010n, package_data("eusilc", "laeken"), "db040", 0.03, 1)
  )
}

# No constant of the method was chosen on these.
further_populations <- function() {
  list(
    "Six areas" = simulated_designs(standard_population, rep(300, 6), 15),
    "One giant area" = simulated_designs(
      standard_population, c(10000, rep(60, 29)), c(500, rep(3, 29))
    ),
    "Half sampled" = simulated_designs(standard_population, rep(20, 40)),
    "Heavy tails" = simulated_designs(linear_population(4, function(unit) qt(pnorm(unit()), 3))),
    "Many zeros" = simulated_designs(function(unit, area) {
      x <- exp(0.6 * unit() + 0.2 * area())
      data.frame(x, y = (pnorm(unit()) > 0.3) * 10 * x * exp(0.15 * area() + 0.3 * unit()))
    }),
    "Missed curve" = simulated_designs(function(unit, area) {
      x <- unit() + 0.5 * area()
      data.frame(x, y = 3 * x + x^2 + area() + 1.5 * unit())
    }),
    "Unlike areas" = simulated_designs(function(unit, area) {
      x1 <- unit() * exp(0.4 * area()) + 1.5 * area()
      x2 <- as.numeric(unit() > area())
      x3 <- area()
      data.frame(x1, x2, x3, y = 3 * x1 + 4 * x2 + x3 + area() + 1.5 * unit())
    }),
    "Swedish taxes" = real_design(RMT85 ~ P85, package_data("MU284", "sampling"), "REG", 0.25, 5),
    "Belgian incomes" = real_design(
      averageincome ~ medianincome, package_data("belgianmunicipalities", "sampling"), "Province",
      0.15, 5
    ),
    "Pupils' scores" = real_design(
      MathAch ~ SES + Minority + Sex, as.data.frame(nlme::MathAchieve), "School", 0.1, 3
    )
  )
}

# Skewed responses, whose tail a mixture takes for wrong links.
skewed_populations <- function() {
  tailed <- function(tail) {
    function(unit, area) {
      x <- qgamma(pnorm(unit()), 3, 0.2)
      data.frame(x, y = x + tail(unit))
    }
  }
  sizes <- round(12000 * proportions(5:49))
  at_15 <- function(make) function(mismatch = 0.15, ...) make(mismatch, ...)
  lapply(FUN = at_15, list(
    "Log-normal errors" = simulated_designs(
      tailed(function(unit) exp(0.5 + 1.3 * unit())), sizes, round(sizes / 20)
    ),
    "Milder log-normal errors" = simulated_designs(
      tailed(function(unit) exp(1 + unit())), rep(400, 30), 33
    ),
    "Most answers repeat the register" = simulated_designs(function(unit, area) {
      x <- unit()
      other <- ifelse(pnorm(unit()) < 0.7, 0.05 * unit(), 3 + 2 * area() + 3 * unit())
      data.frame(x, y = 30 + 5 * x + other)
    }, rep(200, 30)),
    "Household incomes" = real_design(eqIncome ~ wages + pensions, households(), "district", 0.04, 1)
  ))
}

# Each person has the household's equivalised wages and pensions. A state has five districts.
households <- function() {
  people <- package_data("eusilc", "laeken")
  shared <- function(own) ave(replace(own, is.na(own), 0), people$db030, FUN = sum) / people$eqSS
  data.frame(
    district = paste(people$db040, people$db030 %% 5), eqIncome = people$eqIncome,
    wages = shared(people$py010n), pensions = shared(people$py100n)
  )
}

# No constant of the method was chosen on the last three.
other_populations <- function() {
  list(
    "Pareto tail" = simulated_designs(function(unit, area) {
      x <- exp(2 + 0.5 * unit() + 0.1 * area())
      data.frame(x, y = x + 0.5 * area() + 2 * pnorm(unit())^(-1 / 2.5))
    }, rep(300, 30), 15),
    "Underreported" = simulated_designs(function(unit, area) {
      x <- exp(3 + 0.5 * unit() + 0.1 * area())
      short <- pnorm(unit() + 0.4 * area()) > 0.8
      data.frame(x, y = x * ifelse(short, pnorm(unit()), 1) + unit())
    }, rep(250, 35), 12),
    "Rare windfalls" = simulated_designs(function(unit, area) {
      x1 <- unit() + 0.3 * area()
      x2 <- as.numeric(unit() > 0)
      windfall <- (unit() + 0.3 * area() > 1.7) * exp(2 + 0.5 * unit())
      data.frame(x1, x2, y = 4 * x1 + 3 * x2 + 0.5 * area() + unit() + windfall)
    }, rep(200, 50), 8),
    "Diamond prices" = real_design(
      price ~ carat, transform(
        as.data.frame(package_data("diamonds", "ggplot2")), kind = paste(color, clarity)
      )[seq(1, 53940, 4), ], "kind", 0.04, 3, 20
    ),
    "Texan house sales" = real_design(
      volume ~ sales, as.data.frame(package_data("txhousing", "ggplot2")), "city", 0.06, 3, 20
    ),
    "Belgian taxes" = real_design(
      Totaltaxation ~ Tot04, package_data("belgianmunicipalities", "sampling"), "Province", 0.2, 5
    ),
    "Top-coded" = simulated_designs(function(unit, area) {
      x <- exp(0.6 * unit() + 0.15 * area())
      data.frame(x, y = pmin(3, x * exp(0.08 * area() + 0.2 * unit())))
    }, rep(200, 40), 12),
    "Two kinds of earner" = simulated_designs(function(unit, area) {
      x <- exp(2 + 0.4 * unit())
      own_account <- unit() + 0.3 * area() > 1.1
      data.frame(x, y = x * ifelse(own_account, 1.6, 1) + 0.3 * area() + 0.7 * unit())
    }, rep(150, 45), 9),
    "Graduates by county" = real_design(
      percollege ~ percprof + perchsd, as.data.frame(package_data("midwest", "ggplot2")), "state",
      0.25, 5
    )
  )
}

# The designs of a linker that matches on age.
linker_designs <- function() {
  make <- simulated_designs(function(unit, area) {
    age <- unit() + 0.6 * area()
    tax <- unit() + 0.6 * area() + 0.3 * age
    data.frame(age, tax, y = 10 + 2 * age + 2 * tax + 0.7 * area() + unit())
  }, rep(200, 40), 8)
  list(
    "Anyone in the area" = function() make(),
    "Alike, in the area" = function() make(alike = "age"),
    "Alike, anywhere" = function() make(alike = "age", across_areas = TRUE, record_area = "survey"),
    "Anyone anywhere, with the partner's area" = function() make(across_areas = TRUE),
    "Alike anywhere, with the partner's area" = function() make(alike = "age", across_areas = TRUE)
  )
}

# Returns the MSE over the first estimator's, the calibration, the bias over the first estimator's
# root MSE, the nation's coverage, and the share of fits that warned or failed, with a row for each
# estimator.
pooled_study <- function(estimators, designs, replicates) {
  if (inherits(designs, "linksae_design")) designs <- list(designs)
  rows <- Map(function(design, seed) {
    study <- run_study(estimators, design, replicates / length(designs), seed)
    cbind(study_rows(study), nation = study$nation$coverage)
  }, designs, seq_along(designs))
  mean_of <- function(value) Reduce(`+`, lapply(rows, value)) / length(rows)
  mse <- mean_of(function(rows) rows$mse)
  data.frame(
    efficiency = mse / mse[1],
    mse_ratio = sqrt(mean_of(function(rows) rows$mse_ratio^2 * rows$mse) / mse),
    coverage = mean_of(function(rows) rows$coverage),
    nation = mean_of(function(rows) rows$nation),
    bias = mean_of(function(rows) rows$bias) / sqrt(mse[1]),
    troubled = mean_of(function(rows) rows$warnings + rows$failures) * length(rows),
    row.names = names(estimators)
  )
}

# 40 areas of 20 clusters of 5 units. Two whole clusters of each area are sampled, which no design
# of sae_study() does. Returns the rows of pooled_study() for the `linkages`.
clustered_study <- function(linkages, mismatch, replicates) {
  area <- rep(1:40, each = 100)
  cluster <- rep(1:800, each = 5)
  runs <- withr::with_seed(1, replicate(replicates, {
    x <- rnorm(4000) + 0.5 * rnorm(800)[cluster]
    y <- 3 * x + rnorm(40)[area] + rnorm(800)[cluster] + 1.5 * rnorm(4000)
    population <- data.frame(area, x, y, all = 1)
    sample <- sae_scramble(population, "y", mismatch, area = "area")[(cluster - 1) %% 20 < 2, ]
    truth <- tapply(y, area, mean)
    sapply(linkages, function(linkage) {
      fit <- suppressWarnings(
        sae_eblup(y ~ x, sample, "area", population, linkage = linkage, group = "all")
      )
      rows <- fit$estimates
      covered <- rows$lower <= truth & truth <= rows$upper
      nation <- fit$groups$lower <= mean(y) & mean(y) <= fit$groups$upper
      colMeans(cbind((rows$estimate - truth)^2, rows$mse, covered, nation))
    })
  }))
  means <- rowMeans(runs, dims = 2)
  data.frame(
    efficiency = means[1, ] / means[1, 1], mse_ratio = sqrt(means[2, ] / means[1, ]),
    coverage = means[3, ], nation = means[4, ], row.names = names(linkages)
  )
}
