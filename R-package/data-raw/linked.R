# Makes the package's simulated survey and register. Run it from the package's folder.
set.seed(2026)

districts <- sprintf("D%02d", 1:30)
sizes <- rep(c(120, 200, 280), 10)
samples <- replace(rep(c(8, 15, 21), 10), c(1, 4, 28, 29), c(0, 0, 4, 15))
samples[30] <- 420 - sum(samples[-30])
mismatch <- c(exact = 0, strong = 0.1, weak = 0.4)
ages <- c("18-34", "35-54", "55+")

district <- rep(seq_along(districts), sizes)
count <- length(district)
linked_register <- data.frame(
  district = districts[district],
  link_quality = factor(sample(names(mismatch), count, TRUE, c(0.3, 0.3, 0.4)), names(mismatch)),
  age_group = factor(sample(ages, count, TRUE), ages),
  tax_income = round(rlnorm(count, rnorm(30, 3.3, 0.15)[district], 0.35), 1)
)
income <- 6 + 0.9 * linked_register$tax_income + c(0, 3, 1)[linked_register$age_group] +
  rnorm(30, sd = 1.5)[district] + rnorm(count, sd = 2.5)
linked_truth <- data.frame(district = districts, mean_income = c(tapply(income, district, mean)))
rownames(linked_truth) <- NULL

# Within each district and block, the wrongly linked people pass their incomes round in a cycle.
owner <- seq_len(count)
for (cell in split(owner, linked_register[c("district", "link_quality")])) {
  rate <- mismatch[[linked_register$link_quality[cell[1]]]]
  wrong <- cell[sample.int(length(cell), round(rate * length(cell)))]
  owner[wrong] <- c(wrong[-1], head(wrong, 1))
}

sampled <- unlist(Map(sample, split(seq_len(count), district), samples), use.names = FALSE)
linked_survey <- cbind(
  linked_register[sampled, ],
  income = round(income[owner[sampled]], 1),
  weight = (sizes / samples)[district[sampled]],
  wrong_link = owner[sampled] != sampled
)
rownames(linked_survey) <- NULL

for (name in c("linked_survey", "linked_register", "linked_truth")) {
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "xz", version = 2)
}
