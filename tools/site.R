# Builds the website in build/site from the README, docs/, the help pages and the tutorials, and
# fails on a broken link. Neither the build nor a page loads anything from the network.
if (!l10n_info()[["UTF-8"]]) stop("Build the site in a UTF-8 locale, such as LANG=C.UTF-8.")
source_folder <- "build/site-source"
site <- file.path(normalizePath("build"), "site")

docs <- list.files("docs", "\\.md$", recursive = TRUE, full.names = TRUE)
images <- list.files("docs", "\\.png$", recursive = TRUE, full.names = TRUE)
tutorials <- list.files("vignettes", "\\.Rmd$", full.names = TRUE)

# Where each file of the checkout is on the site. pkgdown takes extra pages only in its top folder.
flat <- function(paths) gsub("/", "-", sub("^docs/", "", paths))
places <- c(
  setNames(sub("md$", "html", flat(docs)), docs),
  setNames(flat(images), images),
  setNames(sub("^vignettes(.*)Rmd$", "articles\\1html", tutorials), tutorials),
  README.md = "index.html", vignettes = "articles/index.html",
  NEWS.md = "news/index.html", "R-package/NEWS.md" = "news/index.html"
)

# Formulas become MathML, which a browser draws by itself.
as_html <- function(text, from) {
  arguments <- c("--from", from, "--to=html4", "--mathml", "--section-divs", "--wrap=none")
  html <- system2(rmarkdown::pandoc_exec(), arguments, input = text, stdout = TRUE)
  # Chromium sets pandoc's hat, tilde and bar beside the letter, but their spacing forms above it.
  chartr("\u0302\u0303\u203e", "\u02c6\u02dc\u00af", html)
}

replace_matches <- function(text, pattern, replace) {
  found <- gregexpr(pattern, text, perl = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), function(matches) {
    vapply(matches, replace, "")
  })
  text
}

add_page <- function(file) {
  lines <- replace_matches(readLines(file), "(?<=\\]\\()[\\w./-]+(?=[#)])", function(target) {
    path <- as.character(fs::path_norm(file.path(dirname(file), target)))
    if (path %in% names(places)) places[[path]] else target
  })
  text <- paste(lines[-1], collapse = "\n")
  text <- gsub("(?s)```math\\s+(.*?)\\s+```", "$$\\1$$", text, perl = TRUE)
  body <- as_html(text, "gfm+tex_math_dollars")
  page <- file.path(source_folder, sub("html$", "md", places[[file]]))
  writeLines(c(lines[1], "", "```{=html}", body, "```"), page)
}

# pkgdown leaves a help page's formulas to MathJax, and its search and contents to other scripts
# that it loads from the network.
make_self_contained <- function(file) {
  text <- paste(readLines(file), collapse = "\n")
  formula <- "(?s)<(pre|code|head)\\b.*?</\\1>(*SKIP)(*FAIL)|\\\\\\(.+?\\\\\\)|\\$\\$.+?\\$\\$"
  page <- xml2::read_html(replace_matches(text, formula, function(tex) {
    paste(as_html(tex, "html+tex_math_single_backslash+tex_math_dollars"), collapse = " ")
  }), encoding = "UTF-8")
  xml2::xml_remove(xml2::xml_find_all(page, paste(
    "//script[contains(@src, '://') or contains(@src, 'pkgdown.js')]",
    "//link[contains(@href, '://')]", "//head/comment()", "//form[@role = 'search']",
    "//img[@src = '']", sep = " | "
  )))
  for (contents in xml2::xml_find_all(page, "//nav[@id = 'toc']")) {
    headings <- xml2::xml_find_all(page, "//main//h2[@id] | //main//h3[@id]")
    if (length(headings) == 0L) xml2::xml_remove(contents)
    for (heading in headings) {
      xml2::xml_add_child(contents, "a", xml2::xml_text(heading),
        class = "nav-link", href = paste0("#", xml2::xml_attr(heading, "id"))
      )
    }
  }
  xml2::write_html(page, file, options = character())
}

broken_links <- function(files) {
  pages <- lapply(setNames(nm = files), xml2::read_html)
  values <- function(page, path) xml2::xml_text(xml2::xml_find_all(page, path))
  anchors <- unlist(lapply(files, function(file) paste0(file, "#", values(pages[[file]], "//@id"))))
  unlist(lapply(files, function(file) {
    links <- values(pages[[file]], "//@href | //@src")
    links <- links[!grepl("^[a-z]+:", links)]
    paths <- sub("#.*", "", links)
    targets <- ifelse(paths == "", file, fs::path_norm(file.path(dirname(file), paths)))
    anchor <- sub("^[^#]*", "", links)
    found <- file.exists(targets) & (nchar(anchor) < 2L | paste0(targets, anchor) %in% anchors)
    sprintf("Broken link in %s: %s", file, unique(links[!found]))
  }))
}

unlink(c(source_folder, site), recursive = TRUE)
dir.create(source_folder)
parts <- c("DESCRIPTION", "LICENSE", "NAMESPACE", "NEWS.md", "_pkgdown.yml", "inst", "man")
stopifnot(file.copy(c(file.path("R-package", parts), "vignettes"), source_folder, recursive = TRUE))
for (file in c("README.md", docs)) add_page(file)
dir.create(file.path(source_folder, "pkgdown", "assets"), recursive = TRUE)
stopifnot(file.copy(images, file.path(source_folder, "pkgdown", "assets", flat(images))))

options(pkgdown.internet = FALSE)
# downlit has no such option, and would ask the site of every package that a page mentions.
utils::assignInNamespace("package_urls", function(...) character(), "downlit")
pkgdown::build_site(source_folder,
  override = list(destination = site), install = FALSE, new_process = FALSE, preview = FALSE
)
unlink(c(source_folder, file.path(site, c("pkgdown.js", "search.json", "sitemap.xml"))), TRUE)

pages <- list.files(site, "\\.html$", recursive = TRUE, full.names = TRUE)
for (page in pages) make_self_contained(page)
broken <- broken_links(pages)
writeLines(c(broken, paste(length(pages), "pages in", site)))
quit(status = as.integer(length(broken) > 0L))
