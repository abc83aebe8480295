audited <- seeded(1, audit_case())

audit_of <- function(towns = audited, ...) {
  sae_linkage_quality(towns, "town", wrong = "wrong", count = "checked", ...)
}

test_that("outcomes get Pearson's test and shares that add up to 1", {
  counts <- seeded(2, draw_rows(rep(300, 12), draw_shares(matrix(1:3 / 6, 12, 3, TRUE), 0.002)))
  cells <- long_form(array(counts, dim(counts), list(town = 1:12, pass = 1:3)))
  fit <- sae_linkage_quality(cells, "town", "pass", count = "count")
  peer <- chisq.test(counts)
  expect_equal(unname(fit$test[1:2]), unname(c(peer$statistic, peer$parameter)))
  expect_equal(fit$test[["p_value"]], peer$p.value, tolerance = 0.02)
  expect_equal(as.vector(rowsum(fit$estimates$estimate, fit$estimates$area)), rep(1, 12))
  expect_equal(fit$direct$estimate, as.vector(t(counts)) / 300)
  records <- cells[rep(1:36, cells$count), ]
  expect_equal(sae_linkage_quality(records, "town", "pass")$estimates, fit$estimates)
  expect_output(print(fit), "areas are alike: chi-squared")
})

test_that("audited rates lie between the area's own and the overall one", {
  fit <- audit_of()
  overall <- sum(audited$wrong) / sum(audited$checked)
  expect_equal(fit$estimates$estimate[1:8], rep(overall, 8))
  kept <- (fit$estimates$estimate - overall) / (fit$direct$estimate - overall)
  expect_between(kept[9:40], 0.2, 0.8)
  large <- audit_of(transform(audited, wrong = 1e4 * wrong, checked = 1e4 * checked))
  expect_equal(large$estimates$estimate[9:40], fit$direct$estimate[9:40], tolerance = 1e-3)
})

test_that("an audit's rates go straight into link_exchangeable()", {
  survey <- linked_survey
  survey$wrong_link[survey$district == "D02" | seq_len(nrow(survey)) %% 3 == 0] <- NA
  for (block in list(NULL, "link_quality")) {
    audit <- expect_silent(
      sae_linkage_quality(survey, "district", wrong = "wrong_link", block = block)
    )
    expect_named(audit$mismatch, c("area", if (!is.null(block)) "block", "mismatch", "audit_size"))
    expect_equal(sum(audit$estimates$n), sum(!is.na(survey$wrong_link)))
    naive <- sae_eblup(income ~ tax_income, survey, "district", linked_register)
    fit <- update(naive, linkage = link_exchangeable(audit$mismatch, block))
    expect_gt(coef(fit)[[2]], 1.1 * coef(naive)[[2]])
    expect_equal(fit$linkage$audit_size, audit$mismatch$audit_size)
  }
  exact <- audit$estimates[audit$estimates$block == "exact", ]
  expect_true(all(exact$estimate == 0 & exact$upper > 0))
  by_block <- sapply(split(survey, survey$link_quality)[-1], function(links) {
    sae_linkage_quality(links, "district", wrong = "wrong_link")$test[["statistic"]]
  })
  expect_equal(audit$test[["statistic"]], sum(by_block))
})

test_that("a mixture fit gives the area means of its probabilities, and their test", {
  naive <- sae_eblup(income ~ tax_income, linked_survey, "district", linked_register)
  mixture <- update(naive, linkage = link_mixture())
  fit <- sae_linkage_quality(mixture)
  wrong <- 1 - mixture$linkage$match_probability
  expect_equal(fit$estimates$estimate, as.vector(tapply(wrong, linked_survey$district, mean)))
  expect_equal(fit$test[["statistic"]], 420 * summary(lm(wrong ~ linked_survey$district))$r.squared)
  expect_refusal(sae_linkage_quality(naive), "without match probabilities")
  expect_refusal(sae_linkage_quality(mixture, block = "link_quality"), "leave out `block`")
})

test_that("audits that say nothing are refused", {
  expect_refusal(sae_linkage_quality(audited, "town"), "either `outcome`")
  expect_refusal(
    sae_linkage_quality(audited, "town", wrong = "wrong"), "more than the links checked"
  )
  expect_refusal(audit_of(audited[1:9, ]), "single area")
  expect_refusal(
    audit_of(transform(audited, pass = town > 8), block = "pass"), "checked in `pass = FALSE`"
  )
  expect_refusal(sae_linkage_quality(transform(audited, pass = 1), "town", "pass"), "same outcome")
})
