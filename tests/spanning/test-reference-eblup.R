test_that("the corn case matches sae by REML and ML", {
  expected <- reference("corn_expected.csv")
  for (method in c("REML", "ML")) {
    fit <- sae_eblup(
      CornHec ~ CornPix + SoyBeansPix, reference("corn_sample.csv"), "County",
      reference("corn_population.csv"), "N",
      method = method, mse = "bootstrap", B = 20000, seed = 1
    )
    parameters <- reference_parameters(paste0("corn_", tolower(method)))
    expect_relative(fit$estimates$estimate, expected[[paste0("eblup_", tolower(method))]], 1e-5)
    expect_relative(coef(fit), parameters[names(coef(fit))], 1e-5)
    expect_relative(fit$variance, parameters[c("area", "unit")], 1e-4)
    if (method == "REML") expect_relative(fit$estimates$mse, expected$mse_bootstrap, 0.1)
  }
})

test_that("the linked case matches dense and enumerated fits", {
  expected <- reference("linked_expected.csv")
  linkages <- list(
    eblup = NULL,
    exchangeable = link_exchangeable(standard_rates, "block"),
    mixture_known = link_mixture(standard_rates, "block"),
    mixture = link_mixture()
  )
  for (case in names(linkages)) {
    fit <- sae_eblup(
      y ~ x, reference("linked_sample.csv"), "area", reference("linked_register.csv"),
      linkage = linkages[[case]]
    )
    parameters <- reference_parameters(paste0("linked_", case))
    ours <- c(coef(fit), fit$variance, loglik = logLik(fit), mismatch = fit$linkage$mismatch)
    expect_absolute(fit$estimates$estimate, expected[[case]], 1e-4)
    expect_relative(ours[names(parameters)], parameters, 1e-5)
  }
})
