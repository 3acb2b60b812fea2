#!/bin/bash
# Lints all Java with Checkstyle, and compiles it with every warning against both versions of Spark or Flink.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
mapfile -t sources < <(find adapters bindings bench examples test -name '*.java' | sort)
checkstyle -c .ci/lint/checkstyle.xml "${sources[@]}"

classes=$(mktemp -d)
trap 'rm -rf "$classes"' EXIT
# The warnings left out are about Java 8 as a target, and about the engines' own jars.
compile() {
  javac -J-XX:TieredStopAtLevel=1 -source 8 -target 8 -proc:none -Werror -Xlint:all,-options,-path,-classfile \
    -d "$classes" "$@"
}
mapfile -t of_flink < <(printf '%s\n' "${sources[@]}" | grep /flink/)
mapfile -t others < <(printf '%s\n' "${sources[@]}" | grep -v /flink/)
for spark in "$TAILORPROF_SPARK_3" "$TAILORPROF_SPARK_4"; do
  compile -cp "$spark/jars/*" "${others[@]}"
done
for flink in "$TAILORPROF_FLINK_1" "$TAILORPROF_FLINK_2"; do
  compile -cp "$flink/lib/*:$classes" "${of_flink[@]}"
done
