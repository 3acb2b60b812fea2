#!/bin/sh
# Records the engine and reports its operators.
# usage: run.sh JANINO_CLASS_PATH FOLDER [RUNS]
set -eu
here=$(dirname "$0")
tailorprof() { node "$here/../../bin/tailorprof.js" "$@"; }
classes="$1:$(tailorprof spark --print-jar jvm)"
folder=$2
mkdir -p "$folder"

javac -cp "$classes" -d "$folder" "$here/Engine.java"
tailorprof record -o "$folder/run.tprof" -- java -cp "$classes:$folder" Engine "${3:-400}" >&2
tailorprof report "$folder/run.tprof" --view plan
