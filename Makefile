MVN := mvn --batch-mode --file java/pom.xml
VERSION := $(shell sed -n 's/^Version: //p' R-package/DESCRIPTION)
JAR := R-package/inst/java/linksae.jar
TARBALL := build/linksae_$(VERSION).tar.gz
INSTALLED := build/library/linksae/DESCRIPTION
JAVA_SOURCE := java/pom.xml $(shell find java/src/main)
R_SOURCE := $(shell find R-package/DESCRIPTION R-package/NAMESPACE R-package/R R-package/data)

# Every R process below finds the package in the checkout's own library.
export R_LIBS := $(CURDIR)/build/library$(if $(R_LIBS),:$(R_LIBS))

.NOTPARALLEL:
.PHONY: demo test test-java test-r test-spanning compatibility lint check bench validate dist \
	site install format manual clean

demo:
	tools/setup.sh demo
	$(MAKE) install
	Rscript tests/demo.R

test:
	tools/setup.sh test
	$(MAKE) test-java test-r test-spanning

test-java:
	$(MVN) test

# FILTER=name runs only the test files whose names match.
test-r: install
	Rscript tests/run.R R-package/tests/testthat $(if $(FILTER),'$(FILTER)')

test-spanning: install $(if $(filter-out install,$(FILTER)),,$(TARBALL))
	Rscript tests/run.R tests/spanning $(if $(FILTER),'$(FILTER)')

compatibility:
	tools/setup.sh test
	$(MAKE) install
	tests/compatibility/run.sh

lint: install
	$(MVN) --no-transfer-progress --activate-profiles lint spotless:check test-compile
	Rscript tools/lint.R

check: $(TARBALL)
	Rscript tools/check.R $(TARBALL)

bench:
	tools/setup.sh test
	$(MAKE) install
	Rscript tests/bench/run.R $(if $(FILTER),'$(FILTER)')

validate:
	tools/setup.sh test
	$(MAKE) install
	Rscript tests/validation/run.R $(if $(FILTER),'$(FILTER)')

dist:
	tools/setup.sh test
	$(MAKE) $(TARBALL)

site:
	tools/setup.sh site
	$(MAKE) install
	Rscript tools/site.R

install: $(INSTALLED)

format:
	$(MVN) --quiet spotless:apply

# Writes the help pages and NAMESPACE from the comments in R-package/R.
# The table of options comes from the engine.
manual: $(JAR)
	Rscript -e 'roxygen2::roxygenise("R-package")'

clean:
	rm -rf build java/target R-package/inst/java

$(JAR): $(JAVA_SOURCE)
	$(MVN) --quiet -Dmaven.test.skip=true package
	mkdir -p $(@D)
	cp java/target/linksae.jar $@

$(INSTALLED): $(JAR) $(R_SOURCE)
	mkdir -p build/library
	R CMD INSTALL --no-docs --library=build/library R-package

# The tarball goes without the scripts that build the jar: on Windows they would need Rtools.
$(TARBALL): $(JAR) $(R_SOURCE) $(wildcard R-package/man/* R-package/inst/CITATION vignettes/*)
	rm -rf build/package
	mkdir -p build
	cp -R R-package build/package
	cd build/package && rm -rf configure configure.win tools java vignettes && mkdir -p java/src
	cp -R vignettes build/package/
	cp java/pom.xml build/package/java/
	cp -R java/src/main build/package/java/src/
	cd build && R CMD build package
	rm -rf build/package
