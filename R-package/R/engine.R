# The only file that calls rJava. It does so through `::`, so that loading linksae needs no Java.

jvm <- new.env(parent = emptyenv())

job_class <- "org/linksae/bridge/Job"
poll_milliseconds <- 200L

# Runs a task in this process's engine. See engine_call(). The job ends with an error once the
# function `is_abandoned`, if there is one, returns TRUE.
run_job <- function(task, options, arrays, labels, answers = list(), is_abandoned = NULL) {
  check_heap(sum(lengths(arrays)) * 8)
  serve <- if (any(lengths(answers) > 0L)) question_server(answers, options[["callbacks"]])
  if (jvm$under_check) options$threads <- min(options[["threads"]], 2L)
  # A call made while this one answers a question finds no idle job, and makes another.
  job <- jvm$idle_job %||% java(rJava::.jnew(job_class, check = FALSE))
  jvm$idle_job <- NULL
  on.exit({
    rJava::.jcall(job, "V", "close", check = FALSE)
    jvm$idle_job <- job
  })
  java(rJava::.jcall(job, "V", "open", task, to_json(options), check = FALSE))
  put_arrays(job, arrays)
  await_job(job, isTRUE(options$progress), serve, is_abandoned)
  take <- function(type, method) java(rJava::.jcall(job, type, method, check = FALSE))
  reply <- read_reply(
    take("[S", "descriptions"), take("[D", "numbers"), function() take("[D", "longEntry"), labels
  )
  if (!is.null(reply[["seed_read"]])) close_seed(options[["seed"]])
  reply$seed_read <- NULL
  reply
}

put_arrays <- function(job, arrays) {
  for (name in names(arrays)) {
    values <- arrays[[name]]
    if (is.null(values)) next
    if (is.matrix(values)) {
      java(rJava::.jcall(job, "V", "put", name, values, dim(values), check = FALSE))
    } else {
      java(rJava::.jcall(job, "V", "put", name, values, check = FALSE))
    }
  }
}

# R notices an interrupt between two waits, and run_job() then closes the job.
await_job <- function(job, progress, serve, is_abandoned) {
  bar <- NULL
  on.exit(if (!is.null(bar)) close(bar))
  has_ended <- function() {
    if (!is.null(serve)) serve(job)
    wait <- if (is.null(serve)) poll_milliseconds else 0L
    java(rJava::.jcall(job, "Z", "await", wait, check = FALSE))
  }
  while (!has_ended()) {
    if (!is.null(is_abandoned) && is_abandoned()) abort("The call was cancelled.")
    share <- rJava::.jcall(job, "D", "progress", check = FALSE)
    if (progress && !is.na(share)) {
      bar <- bar %||% utils::txtProgressBar(style = 3L, file = stderr())
      utils::setTxtProgressBar(bar, share)
    }
    Sys.sleep(0)
  }
  if (!is.null(bar)) utils::setTxtProgressBar(bar, 1)
}

# Gives the job an answer, and returns its next question or nothing.
job_exchange <- function(job, answer) {
  force(answer)
  java(rJava::.jcall(job, "[D", "exchange", answer, poll_milliseconds, check = FALSE))
}

jri_turn <- function(job) {
  java(rJava::.jcall(job, "V", "serveByJri", poll_milliseconds, check = FALSE))
}

# Evaluates a call into Java. What Java throws becomes an R error without a stack trace.
java <- function(call) {
  result <- withCallingHandlers(call, error = abort_engine)
  if (!is.null(rJava::.jgetEx())) abort_engine()
  result
}

abort_engine <- function(error) {
  thrown <- rJava::.jgetEx(clear = TRUE)
  cause <- if (is.null(thrown)) conditionMessage(error) else rJava::.jcall(thrown, "S", "toString")
  if (grepl("OutOfMemory|nable to (create|allocate)", cause)) abort(heap_message())
  abort("The call to the Java engine failed: ", cause)
}

start_engine <- function(heap = default_heap()) {
  if (identical(jvm$process, Sys.getpid())) {
    return(invisible())
  }
  if (!is.null(jvm$process) || (is_forked() && java_is_running())) {
    abort(
      "linksae cannot run in a forked process, such as one of parallel::mclapply(), once Java has ",
      "started. Use parallel::makeCluster() or future::plan(\"multisession\"); or use lapply(), ",
      "since the engine already works on all cores."
    )
  }
  parameters <- java_parameters(heap)
  explaining(
    rJava::.jinit(parameters = parameters),
    "Java could not be started. ", java_remedy, " The cause"
  )
  check_java_version(
    rJava::.jcall("java/lang/System", "S", "getProperty", "java.specification.version")
  )
  rJava::.jaddClassPath(system.file("java", "linksae.jar", package = "linksae", mustWork = TRUE))
  jvm$heap <- java(rJava::.jcall(job_class, "D", "heapLimit", check = FALSE))
  jvm$under_check <- is_under_check()
  jvm$process <- Sys.getpid()
}

machine_memory <- function() rJava::.jcall(job_class, "D", "machineMemory", check = FALSE)

start_jri <- function() {
  # Unless told otherwise, JRI ends Java when it cannot load its native library.
  property <- function(method, ...) rJava::.jcall("java/lang/System", "S", method, ...)
  before <- property("setProperty", "jri.ignore.ule", "yes")
  on.exit(if (is.null(before)) {
    property("clearProperty", "jri.ignore.ule")
  } else {
    property("setProperty", "jri.ignore.ule", before)
  })
  explaining(
    {
      rJava::.jengine(start = TRUE)
      loaded <- rJava::.jfield("org/rosuda/JRI/Rengine", "Z", "jriLoaded")
      if (!loaded) stop("its native library cannot be loaded.")
    },
    "`callbacks = \"jri\"` needs rJava's JRI, which did not start. Leave that option out, or ",
    "reinstall rJava with JRI. The cause"
  )
}

java_remedy <- paste(
  "linksae needs Java 17 or later: install it, point JAVA_HOME at it, run `R CMD javareconf`",
  "(not on Windows) and restart R."
)

java_is_running <- function() {
  isNamespaceLoaded("rJava") && isTRUE(asNamespace("rJava")$.jniInitialized)
}

is_forked <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) asNamespace("parallel")$isChild
  !is.null(is_child) && is_child()
}

check_java_version <- function(version) {
  if (as.integer(sub("\\..*", "", sub("^1\\.", "", version))) < 17L) {
    abort("R is using Java ", version, ". ", java_remedy)
  }
}
