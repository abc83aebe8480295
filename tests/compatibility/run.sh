#!/bin/sh
# Holds the installed build to the promises of each commit in the file `releases`: programs written
# against it keep working, and its saved fits open whole. Run it by `make compatibility`.
set -eu
here=tests/compatibility
jar=build/library/linksae/java/linksae.jar
work=$PWD/build/compatibility/work
rm -rf "$work"
mkdir -p "$work"
: >"$work/none.txt"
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

check_release() {
  release=build/compatibility/$1
  if [ ! -f "$release/built" ]; then
    rm -rf "$release"
    mkdir -p "$release"
    git archive "$1" | tar -x -C "$release"
    make -C "$release" install
    touch "$release/built"
  fi
  short=$(git rev-parse --short "$1")
  record=$work/$short.rds
  Rscript $here/record.R "$release" "$record"
  part "programs-$short" Rscript $here/programs.R "$record"
  part "saved-fits-$short" Rscript $here/saved-fits.R "$record"
  part "java-api-$short" java -cp "$(cat "$work/classpath")" $here/ApiCheck.java "$release/$jar" $jar
}

skipped=0
for commit in $(cat $here/releases); do
  if git cat-file -e "$commit^{commit}" 2>/dev/null; then
    check_release "$commit"
  else
    echo "Skipped: the release $commit is not in this checkout's git history."
    skipped=$((skipped + 1))
  fi
done

passed=$(cat "$work"/*.txt | grep -c '^ok ' || true)
failed=$(cat "$work"/*.txt | grep -c '^FAILED ' || true)
echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" -eq 0 ]
