# The only file that calls rJava. It does so through `::`, so that loading linksae needs no Java.

jvm <- new.env(parent = emptyenv())

job_class <- "org/linksae/bridge/Job"
poll_milliseconds <- 200L

# Runs a task in this process's engine. See engine_call().
run_job <- function(task, options, arrays, labels) {
  start_engine()
  check_heap(sum(lengths(arrays)) * 8)
  job <- java(rJava::.jnew(job_class, task, to_json(options), check = FALSE))
  on.exit(rJava::.jcall(job, "V", "close", check = FALSE))
  for (name in names(arrays)[!vapply(arrays, is.null, NA)]) {
    values <- arrays[[name]]
    java(if (is.matrix(values)) {
      rJava::.jcall(job, "V", "put", name, values, dim(values), check = FALSE)
    } else {
      rJava::.jcall(job, "V", "put", name, values, check = FALSE)
    })
  }
  await_job(job, isTRUE(options$progress))
  take <- function(type, method) java(rJava::.jcall(job, type, method, check = FALSE))
  read_reply(
    take("[S", "descriptions"), take("[D", "numbers"), function() take("[D", "longEntry"), labels
  )
}

# R notices an interrupt between two waits, and run_job() then closes the job.
await_job <- function(job, progress) {
  bar <- NULL
  on.exit(if (!is.null(bar)) close(bar))
  while (!java(rJava::.jcall(job, "Z", "await", poll_milliseconds, check = FALSE))) {
    share <- rJava::.jcall(job, "D", "progress", check = FALSE)
    if (progress && !is.na(share)) {
      bar <- bar %||% utils::txtProgressBar(style = 3L, file = stderr())
      utils::setTxtProgressBar(bar, share)
    }
    Sys.sleep(0)
  }
  if (!is.null(bar)) utils::setTxtProgressBar(bar, 1)
}

# Evaluates a call into Java. What Java throws becomes an R error without a stack trace.
java <- function(call) {
  failed <- FALSE
  result <- tryCatch(call, error = function(error) {
    failed <<- TRUE
    conditionMessage(error)
  })
  thrown <- rJava::.jgetEx(clear = TRUE)
  if (is.null(thrown) && !failed) {
    return(result)
  }
  cause <- if (is.null(thrown)) result else rJava::.jcall(thrown, "S", "toString")
  if (grepl("OutOfMemory|nable to (create|allocate)", cause)) abort(heap_message())
  abort("The call to the Java engine failed: ", cause)
}

start_engine <- function() {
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
  parameters <- java_parameters()
  explaining(
    rJava::.jinit(parameters = parameters),
    "Java could not be started. ", java_remedy, " The cause"
  )
  check_java_version(
    rJava::.jcall("java/lang/System", "S", "getProperty", "java.specification.version")
  )
  rJava::.jaddClassPath(system.file("java", "linksae.jar", package = "linksae", mustWork = TRUE))
  jvm$heap <- java(rJava::.jcall(job_class, "D", "heapLimit", check = FALSE))
  jvm$process <- Sys.getpid()
}

# Lets the engine call R, through rJava's JRI.
start_callbacks <- function() {
  start_engine()
  if (!nzchar(system.file("jri", "JRI.jar", package = "rJava"))) {
    abort("An indicator in R needs rJava's JRI, which this rJava lacks. Reinstall rJava with it.")
  }
  explaining(rJava::.jengine(start = TRUE), "Java cannot call R, because JRI did not start")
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

# Loading rJava puts "-Xmx512m" into an empty `java.parameters`. That value is the user's own only
# if it was seen before rJava was loaded.
note_user_parameters <- function() {
  if (!isNamespaceLoaded("rJava")) jvm$user_parameters <- getOption("java.parameters")
}

.onLoad <- function(libname, pkgname) note_user_parameters()

java_parameters <- function() {
  note_user_parameters()
  chosen <- getOption("java.parameters")
  if (identical(chosen, "-Xmx512m")) chosen <- jvm$user_parameters
  inherited <- Sys.getenv(c("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"))
  if (any(grepl("-Xmx|MaxRAM|MaxHeapSize", c(chosen, inherited)))) {
    return(chosen)
  }
  c(chosen, "-XX:MaxRAMPercentage=50")
}

check_java_version <- function(version) {
  if (as.integer(sub("\\..*", "", sub("^1\\.", "", version))) < 17L) {
    abort("R is using Java ", version, ". ", java_remedy)
  }
}

# The engine holds its input about three times over: as sent, by column, and grouped by area.
check_heap <- function(input_bytes) {
  start_engine()
  if (3 * input_bytes > jvm$heap) abort(heap_message())
}

heap_message <- function() {
  paste0(
    "The data do not fit in Java's memory of ", round(jvm$heap / 2^20), " MB. Restart R and, ",
    "before any package starts Java, allow more: options(java.parameters = \"-Xmx",
    ceiling(4 * jvm$heap / 2^30), "g\")."
  )
}
