# Each test runs in an R process of its own, because a process starts Java only once.

heap_after <- function(code) {
  callr::r(function(code) {
    eval(code)
    linksae::sae_eblup(income ~ 1, linksae::linked_survey, "district", linksae::linked_register)
    linksae:::jvm$heap / 2^20
  }, list(substitute(code)))
}

test_that("Java starts on first use, with the user's heap or a larger one than rJava's", {
  expect_false(in_new_r({
    library(linksae)
    isNamespaceLoaded("rJava")
  }))
  expect_between(heap_after(options(java.parameters = "-Xmx512m")), 480, 512)
  expect_gt(heap_after(library(rJava)), 600)
  expect_between(heap_after(rJava::.jinit(parameters = "-Xmx200m")), 180, 200)
})

test_that("an old Java is an error with the remedy", {
  expect_refusal(check_java_version("1.8"), "Java 1.8.*javareconf")
  expect_refusal(check_java_version("11"), "17 or later")
  expect_silent(check_java_version("21"))
})

test_that("without Java a saved fit still works, and fitting is an error with the remedy", {
  fit <- sae_eblup(
    income ~ tax_income, linked_survey, "district", linked_register, linkage = link_mixture()
  )
  folder <- withr::local_tempdir()
  saveRDS(fit, file.path(folder, "fit.rds"))
  # An rJava that cannot be loaded stands in for a machine without Java.
  dir.create(file.path(folder, "rJava"))
  file.copy(
    system.file(c("DESCRIPTION", "Meta"), package = "rJava"), file.path(folder, "rJava"),
    recursive = TRUE
  )
  outcome <- callr::r(function(folder) {
    .libPaths(c(folder, .libPaths()))
    library(linksae)
    fit <- readRDS(file.path(folder, "fit.rds"))
    list(
      printed = capture.output(summary(fit)), residuals = residuals(fit),
      error = tryCatch(update(fit), linksae_error = conditionMessage),
      # Earlier releases did not keep R squared in the fit.
      older = suppressMessages(summary(replace(fit, "r_squared", NULL)))[-1]
    )
  }, list(folder))
  expect_identical(outcome$printed, capture.output(summary(fit)))
  expect_identical(outcome$residuals, residuals(fit))
  expect_identical(outcome$older, replace(summary(fit)[-1], "r_squared", list(NULL)))
  expect_match(outcome$error, "Java could not be started.*javareconf")
})

test_that("a full heap is an error with the remedy, and R stays usable", {
  outcome <- in_new_r({
    options(java.parameters = "-Xmx48m")
    library(linksae)
    attempt <- function(count) {
      data <- data.frame(area = 1:10, x = rnorm(count), y = rnorm(count))
      tryCatch(sae_eblup(y ~ x, data, "area", data, linkage = link_exchangeable(0.1))$converged,
               linksae_error = conditionMessage)
    }
    list(at_once = attempt(2e6), midway = attempt(4e5), after = attempt(100))
  })
  expect_match(c(outcome$at_once, outcome$midway), "do not fit in Java's memory.*-Xmx")
  expect_type(outcome$after, "logical")
})

test_that("the advice on memory fits the machine", {
  gigabyte <- 2^30
  expect_match(heap_message(gigabyte / 2, 24 * gigabyte), "512 MB.*-Xmx2g")
  expect_match(heap_message(12 * gigabyte, 24 * gigabyte), "-Xmx18g")
  expect_match(heap_message(18 * gigabyte, 24 * gigabyte), "larger machine")
  expect_match(heap_message(gigabyte, NaN), "-Xmx4g")
  start_engine()
  expect_gte(machine_memory(), jvm$heap)
})

test_that("R CMD check gets two threads at most, whoever started Java", {
  threads <- function(check) {
    in_new_r({
      rJava::.jinit(parameters = "-XX:ActiveProcessorCount=8")
      linksae::sae_eblup(income ~ 1, linksae::linked_survey, "district", linksae::linked_register,
                         linkage = linksae::link_mixture(), mse = "bootstrap", B = 20)
      rJava::.jcall("java/lang/Thread", "I", "activeCount")
    }, env = c("_R_CHECK_LIMIT_CORES_" = check))
  }
  # R's own thread counts too, and one that is just ending may not be free for the next loop.
  expect_gte(threads("false"), 9)
  expect_lte(threads("TRUE"), 4)
})

test_that("the newest Java starts and calls R without a word", {
  homes <- dirname(Sys.glob("/usr/lib/jvm/*/release"))
  skip_if(length(homes) == 0L, "there is no Java under /usr/lib/jvm")
  versions <- vapply(file.path(homes, "release"), function(file) {
    line <- grep("^JAVA_VERSION=", readLines(file), value = TRUE)
    as.integer(sub("\\D+(\\d+).*", "\\1", line))
  }, 0L)
  home <- homes[which.max(versions)]
  output <- withr::local_tempfile()
  version <- in_new_r(
    {
      library(linksae)
      for (way in c("poll", "jri")) {
        sae_ebp(income ~ 1, linked_survey, "district", linked_register, indicators = sd,
                mse = "none", draws = 2, control = sae_control(callbacks = way))
      }
      rJava::.jcall("java/lang/System", "S", "getProperty", "java.specification.version")
    },
    env = c(JAVA_HOME = home, R_JAVA_LD_LIBRARY_PATH = file.path(home, "lib", "server"),
            LD_LIBRARY_PATH = ""),
    stdout = output, stderr = "2>&1"
  )
  expect_identical(as.integer(version), max(versions))
  expect_identical(readLines(output), character())
})

test_that("a forked child is refused, whoever started Java", {
  skip_on_os("windows")
  outcome <- in_new_r({
    library(linksae)
    attempt <- function(index) {
      tryCatch(class(sae_eblup(income ~ 1, linked_survey, "district", linked_register)),
               linksae_error = conditionMessage)
    }
    fork <- function() parallel::mclapply(1:2, attempt, mc.cores = 2)[[1]]
    before <- fork()
    rJava::.jinit()
    by_another <- fork()
    attempt()
    c(before, by_another, fork())
  }, timeout = 120)
  expect_identical(outcome[1], "linksae")
  expect_match(outcome[-1], "forked process.*makeCluster")
})

test_that("a long call shows progress, and an interrupt stops its workers", {
  skip_on_os("windows")
  process <- callr::r_bg(function() {
    library(linksae)
    fit <- function(...) {
      sae_eblup(income ~ tax_income, linked_survey, "district", linked_register,
                linkage = link_mixture(), ...)
    }
    stopped <- tryCatch(
      fit(mse = "bootstrap", B = 1e6, control = sae_control(progress = TRUE)),
      interrupt = function(condition) "interrupted"
    )
    Sys.sleep(1)
    busy <- system.time(Sys.sleep(1))[["user.self"]] > 0.15
    list(stopped, busy, fit()$converged)
  })
  on.exit(process$kill())
  process$poll_io(120000)
  expect_match(process$read_error(), "\\|")
  process$interrupt()
  process$wait(120000)
  expect_identical(process$get_result(), list("interrupted", FALSE, TRUE))
})
