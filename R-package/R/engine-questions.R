# Answering the engine's questions while a job runs. See RCalls on the Java side.

# Returns a function that answers a job's questions for one turn. `answers` has a function for each
# topic that may come up. It gets a question as a list of numeric vectors, and returns one such
# vector, or else arrays to put into the job. What it raises ends the job.
question_server <- function(answers, callbacks) {
  answering <- function(job) {
    function(packed) {
      answer <- answers[[c("task", "rows", "loop")[packed[1L]]]](unpack_question(packed))
      if (is.double(answer)) {
        return(answer)
      }
      put_arrays(job, answer)
      0
    }
  }
  if (identical(callbacks, "jri") && !is.null(answers$task)) {
    start_jri()
    return(function(job) serve_by_jri(job, answering(job)))
  }
  function(job) {
    question <- job_exchange(job, double())
    while (length(question) > 0L) question <- job_exchange(job, answering(job)(question))
  }
}

unpack_question <- function(packed) {
  arrays <- rep(list(double()), packed[2L])
  end <- 2L + length(arrays)
  for (k in seq_along(arrays)) {
    count <- packed[2L + k]
    if (count > 0) arrays[[k]] <- packed[(end + 1L):(end + count)]
    end <- end + count
  }
  arrays
}

# The `turn` that JRI is serving: its `answer`, and any `failure`.
jri <- new.env(parent = emptyenv())

serve_by_jri <- function(job, answer) {
  outer <- jri$turn
  on.exit(jri$turn <- outer)
  turn <- jri$turn <- list2env(list(answer = answer), parent = emptyenv())
  jri_turn(job)
  if (inherits(turn$failure, "interrupt")) {
    signalCondition(turn$failure)
    invokeRestart("abort")
  }
  if (!is.null(turn$failure)) stop(turn$failure)
  if (isTRUE(turn$open)) abort("An R function that the engine called did not return.")
}

# Java calls this, so no condition may leave it.
answer_jri <- function(packed) {
  turn <- jri$turn
  keep <- function(condition) {
    turn$failure <- condition
    double()
  }
  turn$open <- TRUE
  values <- tryCatch(turn$answer(packed), error = keep, interrupt = keep)
  turn$open <- FALSE
  values
}
