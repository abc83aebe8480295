# Runs a task of the bridge and returns its reply as a list.
#   options  a list of scalars and short vectors; `threads` and `progress` come from sae_control()
#   arrays   a list of double or integer vectors and matrices; NULL entries are left out
#   labels   `areas` and `columns`, to name what the engine refers to by index
engine_call <- function(task, options, arrays, labels = list()) {
  run_job(task, options, arrays, labels)
}
