# A register with its sample marked, and a call of each unit-level estimator and linkage model.

population_case <- function() {
  seeded(11, {
    register <- data.frame(area = rep(sprintf("a%02d", 1:12), each = 60), block = c("b1", "b2"))
    register$region <- ifelse(register$area < "a07", "north", "south")
    register$district <- (rep(1:12, each = 60) - 1L) %% 5L
    register$village <- rep(1:6, each = 10)
    register$x <- round(rlnorm(720, 1, 0.4), 3)
    register$z <- round(rnorm(720), 3)
    register$rooms <- sample(1:6, 720, TRUE)
    register$age <- sample(c("young", "middle", "old"), 720, TRUE)
    register$sex <- sample(c("female", "male"), 720, TRUE)
    register$k <- round(runif(720, 1, 3), 2)
    y <- 40 + 5 * register$x + register$z + 2 * (register$age == "old") + (register$sex == "male") +
      rep(rnorm(12, sd = 2), each = 60) + rnorm(720, sd = 1.5)
    y <- y[derange(paste(register$area, register$block), runif(720) < 0.1)]
    rows <- unlist(lapply(0:10, function(area) 60 * area + sample(60, 12)))
    sample <- cbind(register[rows, names(register) != "region"], y = y[rows])
    list(sample = sample, register = register, unsampled = register[-rows, ])
  })
}

# Each is a function of the population and further arguments.
population_calls <- function(sample, formula = y ~ x + age) {
  call_of <- function(estimator, ..., model = formula) {
    fixed <- list(..., B = 5, seed = 1, control = sae_control(threads = 1))
    function(population, ...) {
      do.call(estimator, c(list(model, sample, "area", population), fixed, list(...)))
    }
  }
  by_block <- link_exchangeable(c(b1 = 0.05, b2 = 0.15), "block")
  poverty <- c("mean", "head_count", "gini")
  low <- update(formula, I(y < 55) ~ .)
  list(
    eblup = call_of(sae_eblup),
    groups = call_of(sae_eblup, group = "region", type = "total", mse = "bootstrap"),
    variances = call_of(sae_eblup, unit_variance = "k", variance_power = 0.5, linkage = by_block),
    power = call_of(sae_eblup, unit_variance = "k", variance_power = NULL),
    exchangeable = call_of(sae_eblup, linkage = link_exchangeable(0.1)),
    mixture = call_of(sae_eblup, linkage = link_mixture()),
    auto = call_of(sae_eblup, linkage = link_auto()),
    reblup = call_of(sae_reblup, linkage = by_block),
    quantiles = call_of(sae_reblup, quantiles = 0.5, thresholds = 55, mse = "none"),
    mq = call_of(sae_mq, grid = c(0.25, 0.5, 0.75)),
    glmm = call_of(sae_glmm, model = low, group = "region"),
    linked_glmm = call_of(sae_glmm, model = low, linkage = by_block),
    blended_glmm = call_of(sae_glmm, model = low, linkage = link_auto(0.1)),
    outlier = call_of(sae_outlier),
    ebp = call_of(sae_ebp, indicators = poverty, threshold = 55, draws = 5),
    weighted_ebp = call_of(
      sae_ebp, threshold = 55, population_weights = "rooms", unit_variance = "k", group = "region"
    ),
    grouped_ebp = call_of(
      sae_ebp, indicators = poverty, threshold = 55, draws = 5, group = c("region", "district")
    ),
    clustered = call_of(sae_eblup, cluster = "village"),
    clustered_ebp = call_of(sae_ebp, threshold = 55, cluster = "village"),
    linked_ebp = call_of(sae_ebp, threshold = 55, linkage = by_block, population_weights = "k"),
    blended_ebp = call_of(sae_ebp, threshold = 55, linkage = link_auto())
  )
}

result_parts <- c(
  "estimates", "groups", "direct", "quantiles", "distribution", "weight_totals", "coefficients",
  "notes"
)

expect_same_results <- function(fit, expected, info = NULL) {
  expect_equal(
    unclass(fit)[result_parts], unclass(expected)[result_parts], tolerance = 1e-7, info = info
  )
}
