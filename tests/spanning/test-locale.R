# Turkish has its own capital of i, its own order of letters and a decimal comma.

# Returns the tables and the exported file of a fit from each family.
results_everywhere <- function() {
  library(linksae)
  respelt <- function(table, letter) transform(table, district = sub("D", letter, table$district))
  survey <- respelt(linksae::linked_survey, "I")
  register <- respelt(linksae::linked_register, "i")
  unit_fit <- function(estimator, ...) {
    estimator(income ~ tax_income + factor(tax_income > 20.5), survey, "district", register, ...,
              seed = 1)
  }
  areas <- data.frame(area = 1:30 / 4, y = 3 + sin(1:30), variance = 0.1)
  cells <- data.frame(
    town = rep(1:4, each = 3), age = c("UNDER 20", "20-79", "80+"), years = 1e4,
    deaths = c(10, 100, 1000) * rep(c(1, 1.2, 1.5, 2), each = 3)
  )
  fits <- list(
    unit_fit(sae_eblup, linkage = link_exchangeable(0.15), mse = "bootstrap", B = 5),
    unit_fit(sae_reblup, quantiles = 0.025, thresholds = 20.5),
    unit_fit(sae_mq, mse = "none"),
    unit_fit(sae_ebp, indicators = list("gini", "quantile_2.5", own = sd), mse = "none", draws = 2),
    sae_direct(~income, survey, "district", "weight"),
    sae_fh(y ~ 1, areas, "area", "variance"),
    sae_life_expectancy(cells, "town", "age", "deaths", "years")
  )
  lapply(fits, function(fit) {
    capture.output(summary(fit))
    folder <- tempfile()
    dir.create(folder)
    files <- sae_export(fit, file.path(folder, "FIT.CSV"))
    tables <- unclass(fit)[c("estimates", "quantiles", "distribution")]
    list(tables, basename(files), readLines(files[1L]))
  })
}

test_that("a Turkish locale and a decimal comma change no result, and add no warning", {
  folder <- withr::local_tempdir()
  skip_if_not(
    nzchar(Sys.which("localedef")) &&
      system2("localedef", c("-i tr_TR -f UTF-8", shQuote(file.path(folder, "tr_TR.UTF-8")))) == 0L,
    "the Turkish locale cannot be made"
  )
  turkish <- callr::r(
    function(results) {
      options(OutDec = ",")
      results <- withCallingHandlers(results(), warning = function(warning) {
        if (!inherits(warning, "linksae_warning")) stop(conditionMessage(warning))
      })
      language <- rJava::.jcall("java/lang/System", "S", "getProperty", "user.language")
      list(locale = c(Sys.getlocale("LC_CTYPE"), language), results = results)
    },
    list(`environment<-`(results_everywhere, globalenv())),
    env = c(LOCPATH = folder, LC_ALL = "tr_TR.UTF-8")
  )
  expect_identical(turkish$locale, c("tr_TR.UTF-8", "tr"))
  expect_identical(turkish$results, without_notes(results_everywhere()))
})
