# Runs a task of the bridge and returns its reply as a list.
#   options  a list of scalars and short vectors, with those of sae_control()
#   arrays   a list of double or integer vectors and matrices; NULL entries are left out
#   labels   `areas` and `columns`, to name what the engine refers to by index
engine_call <- function(task, options, arrays, labels = list()) {
  if (!isTRUE(options[["future"]]) || plan_workers() == 0L) {
    return(run_job(task, options, arrays, labels))
  }
  options$shared_task <- task
  # An empty share finds out whether the task has a replicate loop, and finishes it if not.
  reply <- run_job("Shared", c(options, shared_part = 2L, shared_parts = 1L), arrays, labels)
  if (is.null(reply[["shared_most_parts"]])) {
    return(reply)
  }
  arrays$shared_results <- run_shares(options, arrays, min(reply$shared_most_parts, plan_workers()))
  run_job("Shared", options, arrays, labels)
}

# The number of workers in the user's plan, or zero if it runs futures in this process.
plan_workers <- function() {
  require_package("future", "`future = TRUE`")
  if (inherits(future::plan(), "multicore")) {
    abort("Java cannot run in the forks of plan(\"multicore\"). Use plan(\"multisession\").")
  }
  if (inherits(future::plan(), "uniprocess")) 0L else min(future::nbrOfWorkers(), 100L)
}

run_shares <- function(options, arrays, parts) {
  progress <- options$progress
  options$progress <- FALSE
  # A plan has a worker for each core that it may use.
  options$threads <- options$threads %||% 1L
  bar <- if (progress) utils::txtProgressBar(max = parts, style = 3L, file = stderr())
  on.exit(if (progress) close(bar))
  shares <- explaining(
    {
      futures <- lapply(seq_len(parts), function(part) {
        start_share(c(options, shared_part = part, shared_parts = parts), arrays)
      })
      lapply(seq_len(parts), function(part) {
        share <- future::value(futures[[part]])
        if (progress) utils::setTxtProgressBar(bar, part)
        share
      })
    },
    "A worker was lost or could not run its replicates, so there is no result. Check that each ",
    "worker has linksae and Java, set the plan anew, and run the call again. The cause"
  )
  unlist(shares)
}

start_share <- function(options, arrays) {
  inputs <- list(options = options, arrays = arrays, version = getNamespaceVersion("linksae"))
  future::future(
    quote(utils::getFromNamespace("run_share", "linksae")(inputs)),
    substitute = FALSE, envir = baseenv(), globals = list(inputs = inputs)
  )
}

# Runs on a worker.
run_share <- function(inputs) {
  if (inputs$version != getNamespaceVersion("linksae")) {
    abort("A worker has linksae ", getNamespaceVersion("linksae"), ", not ", inputs$version, ".")
  }
  run_job("Shared", inputs$options, inputs$arrays, list())$shared_results
}
