# The options with which Java starts, and what to say when its memory is full.

# Loading rJava puts "-Xmx512m" into an empty `java.parameters`. That value is the user's own only
# if it was seen before rJava was loaded.
note_user_parameters <- function() {
  if (!isNamespaceLoaded("rJava")) jvm$user_parameters <- getOption("java.parameters")
}

.onLoad <- function(libname, pkgname) note_user_parameters()

user_parameters <- function() {
  note_user_parameters()
  chosen <- getOption("java.parameters")
  if (identical(chosen, "-Xmx512m")) jvm$user_parameters else chosen
}

heap_parameters <- function(parameters) grep("-Xmx|MaxRAM|MaxHeapSize", parameters, value = TRUE)

# A half of the machine's memory, shared by this many processes.
default_heap <- function(processes = 1) sprintf("-XX:MaxRAMPercentage=%.2f", 50 / processes)

# `heap` applies unless the user has set a limit for this process.
java_parameters <- function(heap) {
  chosen <- user_parameters()
  inherited <- Sys.getenv(c("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"))
  c(
    if (is_under_check()) "-XX:ActiveProcessorCount=2",
    chosen, if (length(heap_parameters(c(chosen, inherited))) == 0L) heap,
    # From Java 24 on, loading rJava's library prints a warning without this.
    "--enable-native-access=ALL-UNNAMED"
  )
}

# R CMD check allows a package two cores.
is_under_check <- function() {
  !Sys.getenv("_R_CHECK_LIMIT_CORES_") %in% c("", "false", "FALSE") ||
    nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))
}

# The engine holds its input about three times over: as sent, by column, and grouped by area.
check_heap <- function(input_bytes) {
  start_engine()
  if (3 * input_bytes > jvm$heap) abort(heap_message())
}

# R needs memory too, so the advice stops at three quarters of the machine's.
heap_message <- function(heap = jvm$heap, machine = machine_memory()) {
  advised <- min(ceiling(4 * heap / 2^30), floor(0.75 * machine / 2^30), na.rm = TRUE)
  paste0(
    "The data do not fit in Java's memory of ", sprintf("%.0f", heap / 2^20), " MB",
    if (advised * 2^30 > 1.1 * heap) {
      paste0(
        ". Restart R and, before any package starts Java, allow more: ",
        "options(java.parameters = \"-Xmx", advised, "g\")."
      )
    } else {
      paste0(
        ", and this machine has little more to give. Use fewer rows, model columns or replicates, ",
        "or a larger machine."
      )
    }
  )
}
