# What the files of studies share. They are read in the order of their numbers, as is the page.
library(linksae)
source("tests/validation/helper-studies.R")
source("tests/validation/helper-populations.R")
source("tests/validation/helper-tables.R")
source("tests/validation/helper-joint.R")

# Many designs are those of the tests.
for (helper in c("designs", "register", "clusters", "glmm", "hard-designs")) {
  source(paste0("R-package/tests/testthat/helper-", helper, ".R"))
}
for (helper in c("fh-calibration", "unit-options", "effect-calibration")) {
  source(paste0("tests/spanning/helper-", helper, ".R"), chdir = TRUE)
}

family_replicates <- 500

# `once` returns a fit and its truth; `...` are the rows of sampled and of any unsampled areas.
repeated <- function(once, ...) {
  runs <- seeded(1, replicate(family_replicates, suppressWarnings(once()), simplify = FALSE))
  estimates <- lapply(runs, function(run) run[[1]]$estimates)
  judged <- sapply(list(...), calibration, estimates = estimates, truths = lapply(runs, `[[`, 2))
  data.frame(ratio = judged["ratio", ], coverage = judged["coverage", ])
}
