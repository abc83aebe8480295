# Runs a task of the bridge and returns its reply as a list.
#   options  a list of scalars and short vectors, with those of sae_control()
#   arrays   a list of double or integer vectors and matrices; NULL entries are left out, and
#            a function is called with another, to which it gives further such lists
#   labels   `areas` and `columns`, to name what the engine refers to by index
#   answer   NULL, or the function that answers the task's questions: see question_server()
engine_call <- function(task, options, arrays, labels = list(), answer = NULL) {
  # A worker cannot put questions to this process, nor read from its database.
  needs_r <- !is.null(answer) || !is.null(Find(is.function, arrays))
  if (!isTRUE(options[["future"]]) || needs_r || plan_workers() == 0L) {
    return(run_job(task, options, arrays, labels, answer))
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
  caller <- list(
    version = getNamespaceVersion("linksae"), machine = Sys.info()[["nodename"]],
    heap = heap_parameters(user_parameters()), workers = parts, stop_file = tempfile("linksae-stop")
  )
  # No plan can send a message to a busy worker, so the workers watch for a file.
  shares <- NULL
  on.exit(if (is.null(shares)) file.create(caller$stop_file, showWarnings = FALSE))
  shares <- explaining(
    collect_shares(progress = progress, lapply(seq_len(parts), function(part) {
      start_share(c(options, shared_part = part, shared_parts = parts), arrays, caller)
    })),
    "A worker was lost or could not run its replicates, so there is no result. Check that each ",
    "worker has linksae and Java, set the plan anew, and run the call again. The cause"
  )
  unlist(shares)
}

# Takes the values as they come, so that any worker's failure shows at once.
collect_shares <- function(futures, progress) {
  bar <- if (progress) utils::txtProgressBar(max = length(futures), style = 3L, file = stderr())
  on.exit(if (progress) close(bar))
  shares <- vector("list", length(futures))
  open <- seq_along(futures)
  pause <- 0.005
  while (length(open) > 0L) {
    Sys.sleep(pause)
    pause <- min(0.5, 1.05 * pause)
    done <- open[vapply(futures[open], future::resolved, NA)]
    shares[done] <- lapply(futures[done], future::value)
    open <- setdiff(open, done)
    if (progress) utils::setTxtProgressBar(bar, length(futures) - length(open))
  }
  shares
}

start_share <- function(options, arrays, caller) {
  inputs <- c(list(options = options, arrays = arrays), caller)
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
  # The caller's temporary folder goes when its process ends.
  folder <- dirname(inputs$stop_file)
  sees_folder <- dir.exists(folder)
  is_abandoned <- function() sees_folder && (file.exists(inputs$stop_file) || !dir.exists(folder))
  neighbours <- if (identical(inputs$machine, Sys.info()[["nodename"]])) inputs$workers else 1
  start_engine(if (length(inputs$heap) > 0L) inputs$heap else default_heap(neighbours))
  run_job(
    "Shared", inputs$options, inputs$arrays, list(), is_abandoned = is_abandoned
  )$shared_results
}
