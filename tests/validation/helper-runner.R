# Runs the cases of the validation studies side by side, in an R process for each core.

study_files <- function() list.files("tests/validation", "^[0-9].*\\.R$", full.names = TRUE)

# Sources the files, and returns by name the studies that they define with add_study():
#   title, design  the heading of the study's section, and the text above its table
#   seconds        its rough processor time, by which the longest studies start first
#   cases          a list or vector; `measure(case)` runs in any process, and from a seed of its own
#   table          turns the list of the cases' results into a list of columns
#   outside        turns it into the names of the rows that leave the study's bounds
#   explained      those of them whose cause docs/validation.md states; any other fails the run
read_studies <- function(files) {
  studies <- list()
  place <- new.env(parent = globalenv())
  place$add_study <- function(name, title, design, seconds, cases, measure, table,
                              outside = function(results) NULL, explained = NULL) {
    studies[[name]] <<- c(as.list(environment()), file = file)
  }
  for (file in files) source(file, local = place)
  studies
}

# A worker keeps its Java from case to case, since newly started code is several times slower.
start_worker <- function(files) {
  worker <- callr::r_session$new(wait_timeout = 60000, callr::r_session_options(
    env = c(TERM = "dumb", OMP_NUM_THREADS = "1", OPENBLAS_NUM_THREADS = "1")
  ))
  worker$run(function(read, files) {
    options(java.parameters = c("-XX:ActiveProcessorCount=1", "-Xms512m", "-Xmx2g"))
    assign("validation_studies", read(files), globalenv())
    NULL
  }, list(read_studies, files))
  worker
}

# Runs on a worker. An error is returned as its message.
measure_case <- function(name, index) {
  study <- globalenv()$validation_studies[[name]]
  set.seed(1)
  processor_time <- function() sum(proc.time()[c("user.self", "sys.self")])
  started <- processor_time()
  outcome <- tryCatch(
    list(value = study$measure(study$cases[[index]])),
    error = function(error) list(error = conditionMessage(error))
  )
  c(outcome, seconds = processor_time() - started)
}

# Waits a moment for any of the workers. Returns an entry for each, which is NULL until it is done.
poll_workers <- function(workers) {
  states <- callr::poll(lapply(workers, function(worker) worker$get_poll_connection()), 1000)
  Map(function(worker, state) {
    reply <- if (state == "ready") worker$read()
    # Codes from 500 on say that the process has ended, with an error or without.
    if (is.null(reply) || (reply$code < 500 && is.null(reply$error))) {
      return(reply$result)
    }
    worker$kill()
    list(error = "its R process ended", seconds = 0)
  }, workers, states)
}

# Measures all cases in order, and calls `finish(study, outcomes)` as soon as a study has its last.
measure_studies <- function(studies, files, cores, finish) {
  outcomes <- lapply(studies, function(study) vector("list", length(study$cases)))
  names <- rep(names(studies), lengths(outcomes))
  indexes <- sequence(lengths(outcomes))
  waiting <- seq_along(names)
  workers <- vector("list", cores)
  on.exit(for (worker in workers) if (!is.null(worker)) worker$close())
  running <- rep(NA, cores)
  while (length(waiting) > 0 || !all(is.na(running))) {
    for (slot in head(which(is.na(running)), length(waiting))) {
      if (is.null(workers[[slot]]) || !workers[[slot]]$is_alive()) {
        workers[[slot]] <- start_worker(files)
      }
      running[slot] <- waiting[1]
      waiting <- waiting[-1]
      workers[[slot]]$call(measure_case, list(names[running[slot]], indexes[running[slot]]))
    }
    busy <- which(!is.na(running))
    replies <- poll_workers(workers[busy])
    for (done in which(lengths(replies) > 0)) {
      case <- running[busy[done]]
      running[busy[done]] <- NA
      name <- names[case]
      outcomes[[name]][[indexes[case]]] <- replies[[done]]
      if (all(lengths(outcomes[[name]]) > 0)) finish(studies[[name]], outcomes[[name]])
    }
  }
}

# Writes a study's section, and returns its rows that leave the bounds with no stated cause.
report_study <- function(study, outcomes, studies, page) {
  names(outcomes) <- names(study$cases)
  errors <- unlist(lapply(outcomes, `[[`, "error"))
  if (length(errors) > 0) stop(trimws(paste(names(errors)[1], "gave an error:", errors[1])))
  results <- lapply(outcomes, `[[`, "value")
  write_section(study, table_lines(study$table(results)), studies, page)
  unexplained <- setdiff(study$outside(results), study$explained)
  sprintf("%s is outside its bounds, with no stated cause", unexplained)
}

usable_cores <- function() {
  allowed <- if (.Platform$OS.type == "unix") length(parallel::mcaffinity()) else 0
  if (allowed > 0) allowed else max(1, parallel::detectCores(), na.rm = TRUE)
}

# Runs the studies whose names match, and returns a line for each thing that went wrong.
run_validation <- function(files, page, pattern = "", cores = usable_cores()) {
  studies <- read_studies(files)
  chosen <- studies[grepl(pattern, names(studies))]
  if (length(chosen) == 0) {
    return(paste0("no study matches \"", pattern, "\". They are ", toString(names(studies)), "."))
  }
  chosen <- chosen[order(-sapply(chosen, `[[`, "seconds"))]
  started <- proc.time()[["elapsed"]]
  problems <- character()
  cat("Studies, longest first, on", cores, "cores:", toString(names(chosen)), "\n")
  measure_studies(chosen, files, cores, function(study, outcomes) {
    found <- tryCatch(report_study(study, outcomes, studies, page), error = conditionMessage)
    cat(sprintf(
      "%5.1f min: %s took %.0f s of processor time\n", (proc.time()[["elapsed"]] - started) / 60,
      study$name, sum(sapply(outcomes, `[[`, "seconds"))
    ), sprintf("  %s\n", found), sep = "")
    problems <<- c(problems, sprintf("%s: %s", study$name, found))
  })
  problems
}
