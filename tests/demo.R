# County means of California schools' test scores in 2000, predicted from those of 1999, when a
# quarter of the links between the two are wrong.
library(linksae)
data(api, package = "survey")
set.seed(1)

linked <- sae_scramble(apipop, "api00", mismatch = 0.25, area = "cname")
rows <- unlist(lapply(split(seq_len(nrow(linked)), linked$cname), function(county) {
  county[sample.int(length(county), ceiling(length(county) / 10))]
}))
estimators <- list(naive = NULL, auto = link_auto(), exchangeable = link_exchangeable(0.25))
fits <- lapply(estimators, function(linkage) {
  sae_eblup(api00 ~ api99, linked[rows, ], "cname", apipop, linkage = linkage)
})
truth <- tapply(apipop$api00, apipop$cname, mean)[fits$naive$estimates$area]
errors <- sapply(fits, function(fit) fit$estimates$estimate - truth)

cat(sprintf(
  "One sample of %d of %d schools in %d counties; %.0f%% of its links are wrong.\n",
  length(rows), nrow(apipop), length(truth), 100 * mean(linked$wrong_link[rows])
))
cat(sprintf(
  "link_auto(), told nothing, estimates %.0f%%, and gives its correction %.0f%% of the weight.\n\n",
  100 * fits$auto$linkage$mismatch, 100 * (1 - fits$auto$linkage$weights[["uncorrected"]])
))
cat("Errors against the true means, in the first counties:\n")
print(round(head(cbind("true mean" = truth, errors), 8), 1))
cat("\nOver all counties:\n")
print(round(rbind(
  "root mean squared error" = sqrt(colMeans(errors^2)),
  "largest error" = apply(abs(errors), 2, max),
  "slope" = sapply(fits, function(fit) coef(fit)[["api99"]])
), 2))

cat("\nThe same, repeated:\n")
print(sae_study(
  lapply(estimators, function(linkage) study_estimator(sae_eblup, linkage = linkage)),
  study_population(api00 ~ api99, apipop, "cname", sample_size = 0.1, mismatch = 0.25),
  replicates = 200
))
