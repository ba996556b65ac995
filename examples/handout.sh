#!/bin/sh
# Writes the exercises without their answers into a new folder: sh examples/handout.sh FOLDER
set -eu
if [ $# -ne 1 ]; then
  echo "usage: sh examples/handout.sh FOLDER" >&2
  exit 2
fi
examples=$(dirname "$0")
mkdir -- "$1"
sed -n '/^## Exercises/,$p' "$examples/README.md" | sed '/^<details>/,/^<\/details>/d' | cat -s \
  >"$1/questions.md"
sed '/\/\/ Answer:/,/\/\/ End of the answer\./c\
  throw slr::Error("it is not written yet");' "$examples/exercises.cpp" >"$1/exercises.cpp"
