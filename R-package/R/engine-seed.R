# The engine's seed, and what it takes from R's generator.

# The seeds drawn for running calls that the engine has not read.
seeds <- new.env(parent = emptyenv())

# Without a seed, takes one draw. Only the engine knows whether a fit needs it, so the draw is given
# back when the call of `frame` ends, unless it was read or the generator has moved on.
resolve_seed <- function(seed, frame = parent.frame()) {
  if (!is.null(seed)) {
    return(check_number(
      seed, "seed", "NULL or a whole number", function(value) abs(value) < 2^53 && value %% 1 == 0
    ))
  }
  before <- generator_state()
  seed <- floor(stats::runif(1L) * .Machine$integer.max)
  after <- generator_state()
  seeds$unread <- c(seeds$unread, seed)
  give_back <- function() {
    if (seed %in% seeds$unread && identical(generator_state(), after)) set_generator_state(before)
    close_seed(seed)
  }
  do.call(on.exit, list(as.call(list(give_back)), add = TRUE), envir = frame)
  seed
}

# From here on, the seed's draw stays taken.
close_seed <- function(seed) seeds$unread <- seeds$unread[seeds$unread != seed]

generator_state <- function() globalenv()[[".Random.seed"]]

set_generator_state <- function(state) {
  global <- globalenv()
  if (is.null(state)) rm(".Random.seed", envir = global) else global[[".Random.seed"]] <- state
}
