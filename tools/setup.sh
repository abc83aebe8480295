#!/bin/sh
# Makes sure that what a target needs is there. On Debian it installs what is missing; elsewhere
# it says what is missing. Usage: tools/setup.sh demo|test|site|ci
set -eu

packages="rJava codetools nlme survey"
programs="R:r-base-core javac:openjdk-17-jdk-headless mvn:maven"
if [ "$1" != demo ]; then
  # The tests need every package that the R package suggests.
  suggested=$(awk '/^[A-Z]/ { on = /^Suggests:/ } on' R-package/DESCRIPTION |
    sed 's/^Suggests://; s/([^)]*)//g; s/,/ /g')
  packages="$packages $suggested remotes"
  programs="$programs git:git pandoc:pandoc initdb:postgresql"
fi
if [ "$1" = site ]; then
  packages="$packages pkgdown"
fi
if [ "$1" = ci ]; then
  packages="$packages lintr"
  programs="$programs qpdf:qpdf checkbashisms:devscripts"
fi

find_missing() {
  # Debian keeps PostgreSQL's server programs off the path.
  for folder in /usr/lib/postgresql/*/bin; do PATH="$PATH:$folder"; done
  missing_programs=""
  missing_packages=""
  for entry in $programs; do
    command -v "${entry%:*}" >/dev/null 2>&1 || missing_programs="$missing_programs $entry"
  done
  if command -v Rscript >/dev/null 2>&1; then
    # shellcheck disable=SC2086
    missing_packages=$(Rscript -e 'cat(setdiff(commandArgs(TRUE), .packages(TRUE)))' $packages)
  else
    missing_packages=$packages
  fi
  [ -n "$missing_programs$missing_packages" ]
}

install_missing() {
  debian=""
  for entry in $missing_programs; do debian="$debian ${entry#*:}"; done
  for name in $missing_packages; do
    case $name in
      parallel | splines) ;;
      *) debian="$debian r-cran-$(echo "$name" | tr '[:upper:]' '[:lower:]')" ;;
    esac
  done
  as_root=""
  [ "$(id -u)" -eq 0 ] || as_root=sudo
  echo "Installing:$debian"
  $as_root apt-get update -qq
  # A JDK is named by its version, which differs between Debian releases.
  apt-cache show openjdk-17-jdk-headless >/dev/null 2>&1 ||
    debian=$(echo "$debian" | sed 's/openjdk-17-jdk-headless/default-jdk-headless/')
  # shellcheck disable=SC2086
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    $debian >/dev/null
}

if find_missing && [ -f /etc/debian_version ] &&
  { [ "$(id -u)" -eq 0 ] || command -v sudo >/dev/null 2>&1; }; then
  install_missing
fi
if find_missing; then
  for entry in $missing_programs; do echo "Missing program: ${entry%:*}" >&2; done
  for name in $missing_packages; do echo "Missing R package: $name" >&2; done
  echo "Install these (Java must be 17 or later) and run make again." >&2
  exit 1
fi
