# Encodings and letter case, which must not depend on the locale.

# Text of unknown encoding is UTF-8 if it can be, and otherwise in the locale's own encoding or,
# failing that, Windows-1252.
as_utf8 <- function(text) {
  if (!any(grepl("[^\\x01-\\x7f]", text, perl = TRUE, useBytes = TRUE))) {
    return(text)
  }
  marked <- Encoding(text) == "latin1"
  other <- !marked & !validUTF8(text)
  text[other] <- from_legacy_encoding(text[other])
  text[marked] <- enc2utf8(text[marked])
  Encoding(text) <- "UTF-8"
  text
}

# Latin-1 has only control codes where Windows-1252 has quotes and letters, but takes every byte.
from_legacy_encoding <- function(text) {
  locale <- l10n_info()
  converted <- rep(NA_character_, length(text))
  for (encoding in c(if (!locale$`UTF-8` && !locale$`Latin-1`) "", "CP1252", "latin1")) {
    open <- is.na(converted)
    converted[open] <- iconv(text[open], encoding, "UTF-8")
  }
  converted
}

upper_ascii <- function(text) chartr("a-z", "A-Z", text)

# The capitals of the Latin, Greek, Cyrillic and Armenian alphabets, and their small letters.
alphabet <- local({
  shifted <- function(by, ...) cbind(c(...), c(...) + by)
  paired <- function(from, to) shifted(1, seq(from, to, by = 2))
  codes <- rbind(
    shifted(32, 0xC0:0xD6, 0xD8:0xDE, 0x391:0x3A1, 0x3A3:0x3AB, 0x410:0x42F),
    paired(0x100, 0x12E), paired(0x132, 0x136), paired(0x139, 0x147), paired(0x14A, 0x176),
    paired(0x179, 0x17D), shifted(1, 0x1A0, 0x1AF), paired(0x218, 0x21A), paired(0x48A, 0x4BE),
    paired(0x4D0, 0x4FE), paired(0x1E00, 0x1E94), paired(0x1EA0, 0x1EFE),
    c(0x130, 0x69), c(0x178, 0xFF), c(0x18F, 0x259), c(0x386, 0x3AC), c(0x38C, 0x3CC),
    shifted(37, 0x388:0x38A), shifted(63, 0x38E:0x38F), shifted(80, 0x400:0x40F),
    shifted(48, 0x531:0x556)
  )
  list(capital = intToUtf8(codes[, 1L]), small = intToUtf8(codes[, 2L]))
})

# tolower() turns I into a dotless i in Turkish, and knows only ASCII in the C locale, so it gets
# just the letters that `alphabet` lacks. Each step sees only the text that it could change.
lower_case <- function(text) {
  cased <- grep("[A-Z\\x80-\\xff]", text, perl = TRUE, useBytes = TRUE)
  if (length(cased) == 0L) {
    return(text)
  }
  lower <- chartr("A-Z", "a-z", as_utf8(text[cased]))
  wide <- grep("[\\x80-\\xff]", lower, perl = TRUE, useBytes = TRUE)
  if (length(wide) > 0L) {
    lower[wide] <- chartr(alphabet$capital, alphabet$small, lower[wide])
    lower[wide] <- tolower(lower[wide]) # nolint: undesirable_function_linter.
  }
  replace(text, cased, lower)
}

# Also joins the small letters that share a capital: the dotless i, and the final sigma.
caseless <- function(text) {
  text <- lower_case(text)
  shared <- grep("\\xc4\\xb1|\\xcf\\x82", text, perl = TRUE, useBytes = TRUE)
  replace(text, shared, chartr("\u0131\u03c2", "i\u03c3", text[shared]))
}
