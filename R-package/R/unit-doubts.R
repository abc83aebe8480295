# Samples that a unit-level model can fit, but that are seldom what the user meant.

# A linear model knows no bounds, and a robust one takes the rarer outcome for an outlier.
warn_of_binary_response <- function(y, name) {
  if (all(first_values(y) %in% 0:1) && all(y %in% 0:1) && any(y != y[1L])) {
    doubt <- condition_of(
      "warning", code(name), " holds only 0 and 1, but the model is linear, so shares can be ",
      "biased or fall outside 0 to 1, and their MSEs are rough. Use sae_glmm(); or, for a share ",
      "below a threshold, give the amount to sae_ebp()."
    )
    warning(structure(doubt, class = c("linksae_binary_response", class(doubt))))
  }
}

# Returns, and warns of, the areas whose population seems to be only their sample. A few true
# censuses are told from these by being few, by the other areas' being well sampled too, and by
# `weighted_sizes`, the sums of any weights.
only_sampled_areas <- function(areas, labels, weighted_sizes) {
  whole <- areas$n == areas$N
  if (!any(whole)) {
    return(NULL)
  }
  partial <- areas$n > 0L & !whole
  are_many <- sum(whole) > max(1, sum(areas$n > 0L) / 4)
  stand_apart <- all(areas$n[partial] < areas$N[partial] / 10)
  suspect <- whole & (are_many | stand_apart)
  # Weights that were left at 1 or scaled to the sample tell nothing.
  if (sum(weighted_sizes) > 1.5 * sum(areas$n)) suspect <- whole & weighted_sizes > 1.5 * areas$n
  suspects <- labels[which(suspect)]
  warn_of_any(
    suspects, "`population` has no more units than the sample (N equals n) in {areas}, so they ",
    "are taken as fully enumerated, without sampling error. Unless they are, add their unsampled ",
    "units to `population`, or leave those areas out of it."
  )
  if (length(suspects) > 0L) suspects
}
