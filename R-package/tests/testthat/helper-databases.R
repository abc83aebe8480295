# What a population in any database must do. Each is judged by the same rows in a data frame.

# Lowers one of the package's limits until the calling test ends.
local_limit <- function(name, value, frame = parent.frame()) {
  limit <- asNamespace("linksae")[[name]]
  withr::defer(utils::assignInNamespace(name, limit, "linksae"), frame)
  utils::assignInNamespace(name, value, "linksae")
}

# Returns the numbers of rows of the fetches that `code` makes.
fetched_rows <- function(code) {
  counts <- integer()
  original <- asNamespace("linksae")$from_database
  local_limit("from_database", function(...) {
    result <- original(...)
    if (is.data.frame(result)) counts <<- c(counts, nrow(result))
    result
  })
  force(code)
  counts
}

# Returns a function that writes a new table, with any SQL `types` by column, and gives it lazily.
table_writer <- function(connection) {
  function(rows, types = character(), name = basename(tempfile("t"))) {
    quoted <- function(names) DBI::dbQuoteIdentifier(connection, names)
    all_types <- vapply(rows, function(values) {
      switch(typeof(values), double = "DOUBLE PRECISION", integer = "INTEGER", logical = "BOOLEAN",
             "TEXT")
    }, "")
    all_types[names(types)] <- types
    columns <- toString(paste(quoted(names(rows)), all_types))
    DBI::dbExecute(connection, paste("CREATE TABLE", quoted(name), "(", columns, ")"))
    literals <- lapply(rows, function(values) {
      text <- if (is.double(values)) sprintf("%.17g", values) else as.character(values)
      if (is.character(values)) text <- paste0("'", gsub("'", "''", text), "'")
      replace(text, is.na(values), "NULL")
    })
    values <- toString(paste0("(", do.call(paste, c(unname(literals), sep = ", ")), ")"))
    DBI::dbExecute(connection, paste("INSERT INTO", quoted(name), "VALUES", values))
    dplyr::tbl(connection, dbplyr::ident(name))
  }
}

# `caseless` is an SQL type of text that ignores letter case.
test_database <- function(name, connection, caseless) {
  case <- population_case()
  case$register <- seeded(1, case$register[sample(720), ])
  stored <- table_writer(connection)
  # Runs of a few dozen rows, and parts of an area or two.
  local_limit("chunk_values", 800)
  alike <- function(rows, formula = y ~ x + age, sample = case$sample, types = character(), ...,
                    table = stored(rows, types), estimators = list(sae_eblup, closed_ebp)) {
    for (estimator in estimators) {
      fit <- function(given) suppressWarnings(estimator(formula, sample, "area", given, ...))
      expect_same_results(fit(table), fit(rows), deparse1(formula))
    }
  }
  test_database_results(name, case, stored, alike)
  test_database_values(name, case, stored, alike, caseless)
  test_database_checks(name, case, stored)
}

closed_ebp <- function(...) sae_ebp(..., threshold = 55, transform = "none", mse = "none")

test_database_results <- function(name, case, stored, alike) {
  census <- stored(case$register)
  calls <- population_calls(case$sample)
  test_that(paste(name, "gives every estimator and linkage model the same results"), {
    for (call in names(calls)) {
      expect_same_results(calls[[call]](census), calls[[call]](case$register), call)
    }
  })

  test_that(paste(name, "takes the other forms of a population"), {
    rest <- transform(case$unsampled, code = area, area = NULL)
    forms <- function(table) sae_population(table, "code", TRUE, c("a02", "a09", "a12"))
    table <- stored(rest)
    for (call in c("groups", "variances", "quantiles", "ebp", "weighted_ebp", "clustered_ebp")) {
      expect_same_results(calls[[call]](forms(table)), calls[[call]](forms(rest)), call)
    }
    means <- data.frame(area = sprintf("a%02d", 1:12), x = 3, old = 1:12 / 30, young = 0.3, N = 90L)
    shares <- function(table) sae_population(table, shares = list(age = c("old", "young")))
    expect_same_results(
      calls$eblup(shares(stored(means)), size = "N"), calls$eblup(shares(means), size = "N")
    )
  })

  test_that(paste(name, "sums what is linear, and streams the rest in small runs"), {
    fetches <- function(fit, formula) fetched_rows(fit(formula, case$sample, "area", census))
    expect_lte(sum(fetches(sae_eblup, y ~ I(x / 2) * sex + offset(z))), 12 * 2 + 1)
    expect_lte(sum(fetches(closed_ebp, y ~ sex)), 12 * 2 + 1)
    expect_lte(sum(fetches(sae_glmm, I(y < 55) ~ sex)), 12 * 2 + 1)
    for (counts in list(
      fetches(sae_eblup, y ~ log(x)), fetches(closed_ebp, y ~ x + z + age),
      fetches(sae_glmm, I(y < 55) ~ x + z)
    )) {
      expect_gte(sum(counts), 720)
      expect_lte(max(counts), 240)
    }
    local_limit("most_summed_cells", 20)
    alike(case$register, table = census)
  })

  test_that(paste(name, "leaves each term its meaning in R"), {
    for (formula in c(
      y ~ I(rooms / 4L) + x:sex, y ~ I(-rooms %/% 4L) + I(-rooms %% 4L), y ~ log(x) + round(k, 1),
      y ~ poly(x, 2) + x:z, y ~ scale(x) + factor(rooms), y ~ 1, y ~ 0 + sex + age + offset(z),
      y ~ relevel(factor(paste(age, sex)), "old male") + cut(x, c(0, 2, 3, Inf))
    )) {
      alike(case$register, formula, table = census)
    }
  })

  test_that(paste(name, "takes a query, sizes, and missing covariates"), {
    query <- dplyr::mutate(dplyr::filter(census, .data$z > -3), x = .data$x + 0.1)
    query <- dplyr::group_by(query, .data$age)
    alike(as.data.frame(dplyr::collect(query)), table = query)
    cells <- transform(case$register, N = rooms - 1.5 * (rooms > 4) - 1)
    cells$`log(x)` <- log(cells$x) - 0.1
    cells[cells$N == 0, "x"] <- NA
    alike(cells, y ~ log(x) + age, size = "N", linkage = link_exchangeable(0.1, "block"))
    gaps <- function(rows) {
      transform(rows, x = replace(x, rooms == 1, NA), age = replace(age, rooms == 2, " "))
    }
    for (way in c("two_group", "synthetic")) {
      alike(
        gaps(case$register), sample = gaps(case$sample), missing_covariates = way,
        estimators = list(sae_eblup)
      )
    }
  })

  test_that(paste(name, "serves predictions and the analysis of sensitivity"), {
    fit <- calls$exchangeable(census)
    expect_equal(predict(fit, census), fit$estimates)
    expect_equal(sae_sensitivity(fit, 0.2), sae_sensitivity(calls$exchangeable(case$register), 0.2))
  })
}

test_database_values <- function(name, case, stored, alike, caseless) {
  changed <- function(change, formula = y ~ x + age, ...) {
    alike(change(case$register), formula, change(case$sample), ...)
  }
  test_that(paste(name, "keeps odd names and labels as text"), {
    labels <- c(
      "O'Brien", "a\\", "'); DROP TABLE census; --", "\"q\"", "Z\u00fcrich", "100%s", "a?", ":b",
      "$1", "x\\'y", "NULL", "`"
    )
    odd <- function(rows) {
      rows$area <- labels[as.integer(substring(rows$area, 2))]
      names(rows)[match(c("x", "age", "z"), names(rows))] <- c("it's \"x\"; --", "select", "c1")
      rows
    }
    table <- stored(odd(case$register), name = "census \"of\" 2020'; --")
    formula <- y ~ `it's "x"; --` + select + c1
    alike(odd(case$register), formula, odd(case$sample), table = table)
    chosen <- function(table) sae_population(table, areas = labels[-7])
    alike(chosen(odd(case$register)), formula, odd(case$sample), table = chosen(table))
  })

  test_that(paste(name, "tells labels apart as R does, whatever their collation"), {
    twins <- function(rows) {
      transform(rows, area = sub("a02", "A01", area), age = sub("young", "OLD", age))
    }
    changed(twins, types = c(area = caseless, age = caseless))
    alike(transform(case$register, area = paste0(ifelse(z > 0, " ", ""), area), age = toupper(age)))
  })

  test_that(paste(name, "neither overflows nor rounds integers"), {
    changed(function(rows) transform(rows, x = 2000000000L + as.integer(1e6 * x)))
    changed(function(rows) transform(rows, x = round(1e17 * x)), types = c(x = "BIGINT"))
    long <- function(rows) transform(rows, area = sub("a", "90071992547410", area))
    changed(long, types = c(area = "BIGINT"))
    changed(function(rows) transform(rows, area = 100000L * as.integer(substring(area, 2))))
    changed(function(rows) transform(rows, sex = sex == "male"), y ~ x * sex)
  })

  test_that(paste(name, "skips wholly empty rows"), {
    padded <- case$register[c(NA, 1:720, NA), ]
    padded$block[1] <- " "
    alike(padded)
  })
}

test_database_checks <- function(name, case, stored) {
  test_that(paste(name, "gets the checks that a data frame gets"), {
    says <- function(expect, message, ..., formula = y ~ x + age, options = list()) {
      rows <- transform(case$register, ...)
      for (population in list(rows, stored(rows))) {
        for (estimator in list(sae_eblup, closed_ebp)) {
          arguments <- c(list(formula, case$sample, "area", population), options)
          expect(do.call(estimator, arguments), message)
        }
      }
    }
    says(expect_error, "`x` is missing or infinite in", x = replace(x, 700, NA))
    says(expect_error, "`age` is missing or infinite in", age = replace(age, 700, ""))
    says(expect_error, "`area` is missing in", area = replace(area, 700, NA))
    says(expect_error, "`log.x.` is missing", x = replace(x, 700, -2), formula = y ~ log(x))
    says(expect_error, "\"child\"\\) in `population` but not", age = replace(age, 700, "child"))
    says(expect_error, "\"old\"\\) in the sample but not", age = sub("old", "young", age))
    says(expect_error, "holds text where numbers", x = sub(".", ",", x, fixed = TRUE))
    says(expect_error, "no column `x`", x = NULL)
    says(expect_error, "depends on the other rows", formula = y ~ I(x - mean(x)))
    says(expect_error, "positive", k = replace(k, 700, 0), options = list(unit_variance = "k"))
    says(expect_error, "infinite or negative", k = replace(k, 700, -1), options = list(size = "k"))
    says(expect_error, "whole areas", options = list(group = "block"))
    says(expect_warning, "`x` is 9999 in", x = replace(x, 700, 9999))
    says(expect_warning, "`x` is 420 in .* far outside", x = replace(x, 700, 420))
    says(expect_warning, "Most values of `x`", x = x / 100)
    means <- stored(transform(aggregate(x ~ area, case$register, mean), N = 60))
    expect_warning(closed_ebp(y ~ x, case$sample, "area", means, "N"), "seems to hold means")
    expect_error(sae_eblup(y ~ log(x), case$sample, "area", means, "N"), "does not follow")
    gap <- stored(transform(case$register, x = replace(x, match("a05", area), NA)))
    expect_error(sae_eblup(y ~ x, case$sample, "area", gap), "rows \\(as in area \"a05\"\\) of")
    empty <- dplyr::filter(means, .data$x < 0)
    expect_error(sae_eblup(y ~ x, case$sample, "area", empty), "has no rows")
  })
}
