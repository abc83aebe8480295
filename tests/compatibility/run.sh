#!/bin/sh
# Holds the installed build to the promises of the commit in the file `release`: programs written
# against it keep working, and its saved fits open whole. Run it by `make compatibility`.
set -eu
here=tests/compatibility
commit=$(cat $here/release)
if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
  echo "Skipped: the release $commit is not in this checkout's git history."
  echo "0 passed, 0 failed, 1 skipped"
  exit 0
fi

release=build/compatibility/$commit
if [ ! -f "$release/built" ]; then
  rm -rf "$release"
  mkdir -p "$release"
  git archive "$commit" | tar -x -C "$release"
  make -C "$release" install
  touch "$release/built"
fi

work=$PWD/build/compatibility/work
rm -rf "$work"
mkdir -p "$work"
mvn --batch-mode --quiet --file $here/pom.xml dependency:build-classpath \
  -Dmdep.outputFile="$work/classpath"

# Each part prints a line for each check, which starts with "ok" or "FAILED".
part() {
  name=$1
  shift
  if ! "$@" >"$work/$name.txt" || ! grep -q '^ok ' "$work/$name.txt"; then
    echo "FAILED $name: this part stopped early, or nothing in it passed" >>"$work/$name.txt"
  fi
  grep '^FAILED ' "$work/$name.txt" || true
  echo "Checks of $name: $(grep -cE '^(ok|FAILED) ' "$work/$name.txt")"
}

jar=build/library/linksae/java/linksae.jar
Rscript $here/record.R "$release" "$work/release.rds"
part programs Rscript $here/programs.R "$work/release.rds"
part saved-fits Rscript $here/saved-fits.R "$work/release.rds"
part java-api java -cp "$(cat "$work/classpath")" $here/ApiCheck.java "$release/$jar" $jar

passed=$(cat "$work"/*.txt | grep -c '^ok ' || true)
failed=$(cat "$work"/*.txt | grep -c '^FAILED ' || true)
echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ]
