# A census of 52 areas with nine covariates, all rows distinct, and a sample of it.
poverty_data <- function(rows, sampled) {
  area <- sample(rep_len(1:52, rows))
  census <- list2DF(
    c(list(area = area), setNames(replicate(9, rnorm(rows), FALSE), paste0("x", 1:9)))
  )
  sample <- census[sample(rows, sampled), ]
  sample$y <- exp(
    9 + drop(as.matrix(sample[-1]) %*% (9:1 / 40)) + rnorm(52, sd = 0.15)[sample$area] +
      rnorm(sampled, sd = 0.45)
  )
  list(sample = sample, census = census)
}

covariates <- paste0("x", 1:9)
poverty <- poverty_data(7e5, 17000)
report(
  "EBP, census of 700,000, two indicators, 200 bootstrap replicates",
  seconds(
    sae_ebp(
      reformulate(covariates, "y"), poverty$sample, "area", poverty$census,
      indicators = c("head_count", "poverty_gap")
    ),
    5, 2
  ),
  "one `lmer` fit", seconds(fit_lmer(poverty$sample, reformulate(covariates, "log(y)")))
)

# The fit stops with an error if the heap does not hold it.
large <- callr::r(
  function(poverty_data, formula) {
    options(java.parameters = "-Xmx512m")
    data <- poverty_data(1e7, 17000)
    elapsed <- system.time(linksae::sae_ebp(
      formula, data$sample, "area", data$census, indicators = c("head_count", "poverty_gap")
    ))[["elapsed"]]
    runtime <- rJava::.jcall("java/lang/Runtime", "Ljava/lang/Runtime;", "getRuntime")
    c(seconds = elapsed, heap = rJava::.jcall(runtime, "J", "maxMemory") / 2^20)
  },
  list(`environment<-`(poverty_data, globalenv()), reformulate(covariates, "y", env = globalenv()))
)
cat(sprintf(
  "| EBP, census of 10,000,000 | %.3g s | Java's heap | %.0f MB | |\n",
  large[["seconds"]], large[["heap"]]
))

small <- poverty_data(25000, 2000)
report(
  "EBP, census of 25,000, all ten indicators, 200 bootstrap replicates, one thread",
  seconds(
    sae_ebp(
      reformulate(covariates, "y"), small$sample, "area", small$census,
      indicators = "standard", control = sae_control(threads = 1)
    ),
    3, 1
  ),
  "one `lmer` fit", seconds(fit_lmer(small$sample, reformulate(covariates, "log(y)")))
)
