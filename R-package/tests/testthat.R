library(testthat)
library(linksae)

test_check("linksae")
