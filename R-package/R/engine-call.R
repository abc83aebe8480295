# Runs a task of the bridge and returns its reply as a list.
#   options  a list of scalars and short vectors, with those of sae_control()
#   arrays   a list of double or integer vectors and matrices; NULL entries are left out
#   labels   `areas` and `columns`, to name what the engine refers to by index
#   answer   NULL, or the function that answers the task's own questions: see question_server()
#   runs     NULL, or the population's rows from population_runs()
engine_call <- function(task, options, arrays, labels = list(), answer = NULL, runs = NULL) {
  arrays <- c(arrays, runs$arrays)
  answers <- list(task = answer, rows = runs$serve)
  if (isTRUE(options[["future"]]) && plan_workers() > 0L) {
    options$shared_task <- task
    task <- "Shared"
    answers <- sharing_loops(answers, options, arrays)
  }
  run_job(task, options, arrays, labels, answers)
}

# Adds the answer to SharedTask, which has the workers run a replicate loop. They repeat the call up
# to it, so they get the records of the loops before, and any run of the population that is at hand.
sharing_loops <- function(answers, options, arrays) {
  records <- list()
  before_runs <- NULL
  run <- NULL
  next_run <- answers$rows
  answers$rows <- function(question) {
    before_runs <<- before_runs %||% records
    records <<- before_runs
    options$pass <<- question[[1L]][1L]
    run <<- next_run(question)
  }
  answers$loop <- function(question) {
    # After a pass, the loop rests on all of its runs.
    if (!is.null(before_runs) && is.null(run)) {
      return(0)
    }
    shares <- run_shares(options, c(arrays, run, records), min(question[[1L]], plan_workers()))
    records[[paste0("shared_results.", length(records) + 1L)]] <<- shares
  }
  answers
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
