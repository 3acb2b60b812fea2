# async-profiler, one of our samplers for the JVM.
command -v javac >/dev/null || apt_install default-jdk-headless
command -v unzip >/dev/null || apt_install unzip
# Version 3 writes CPU and wall-clock samples as one event. The agent's library lies inside the jar.
for version in 3.0 4.6; do
  folder="$TAILORPROF_CACHE/async-profiler-$version"
  maven_install "async-profiler-$version" "tools.profiler:async-profiler:$version"
  unzip -q -o -j "$folder/async-profiler.jar" linux-x64/libasyncProfiler.so -d "$folder"
done
export TAILORPROF_ASYNC_PROFILER_3="$TAILORPROF_CACHE/async-profiler-3.0"
export TAILORPROF_ASYNC_PROFILER="$TAILORPROF_CACHE/async-profiler-4.6"
