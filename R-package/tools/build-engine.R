# Builds inst/java/linksae.jar for an install from git. `configure` runs this in the package's root.

give_up <- function(...) {
  message("linksae: ", ..., "\nOr use the release tarball, which needs only a Java runtime.")
  quit(status = 1L)
}

succeeds <- function(program, ...) {
  nzchar(Sys.which(program)) && system2(Sys.which(program), shQuote(c(...))) == 0L
}

# Returns the root of the commit that is being installed, or NULL. remotes and pak note its origin
# in DESCRIPTION.
original_checkout <- function() {
  fields <- gsub("\n", " ", read.dcf("DESCRIPTION")[1L, ], fixed = TRUE)
  field <- function(...) c(stats::na.omit(unname(fields[paste0("Remote", c(...))])), NA)[1L]
  url <- if (identical(field("Type"), "github")) {
    host <- sub("^api\\.|/api/v3$", "", field("Host"))
    paste0("https://", host, "/", field("Username"), "/", field("Repo"), ".git")
  } else {
    field("Url")
  }
  if (is.na(url)) {
    return(NULL)
  }
  if (identical(field("Type"), "local")) {
    return(dirname(url))
  }
  commit <- c(stats::na.omit(field("Sha", "Ref")), "HEAD")[1L]
  folder <- tempfile("source")
  git <- function(...) succeeds("git", "-C", folder, ...)
  # Not every server hands out a single commit.
  found <- succeeds("git", "init", "--quiet", folder) &&
    (git("fetch", "--quiet", "--depth=1", "--", url, commit) &&
      git("checkout", "--quiet", "FETCH_HEAD") ||
      git("fetch", "--quiet", "--tags", "--", url, "refs/heads/*:refs/remotes/origin/*") &&
        git("checkout", "--quiet", commit))
  if (found) folder
}

# `java` is a link to the folder beside the package. Where git makes no symbolic links it is a plain
# file, and R CMD build has moved the package away from that folder.
java_source <- function() {
  has_source <- function(folder) file.exists(file.path(folder, "pom.xml"))
  near <- Find(has_source, c("java", "../java"))
  if (is.null(near)) Find(has_source, file.path(original_checkout(), "java")) else near
}

maven <- if (.Platform$OS.type == "windows") "mvn.cmd" else "mvn"
if (!nzchar(Sys.which(maven))) {
  give_up("installing from git needs Maven and a JDK 17 or later on the PATH. Install them.")
}
folder <- java_source()
if (is.null(folder)) {
  give_up(
    "this copy lacks the Java source, and git could not fetch it. Give remotes::install_git() ",
    "`build = FALSE`, or run R CMD INSTALL R-package in a clone."
  )
}
flags <- c("--batch-mode", "--quiet", "-Dmaven.test.skip=true")
if (!succeeds(maven, flags, "--file", file.path(folder, "pom.xml"), "package")) {
  give_up("Maven could not build the engine. Check that `mvn --version` shows a JDK 17 or later.")
}
dir.create("inst/java", recursive = TRUE, showWarnings = FALSE)
stopifnot(file.copy(file.path(folder, "target", "linksae.jar"), "inst/java"))
