# Real Flink of both major versions. Its makers' package on PyPI holds a distribution's lib/.
command -v javac >/dev/null || apt_install default-jdk-headless
pip_install apache-flink-libraries 1.20.3
pip_install apache-flink-libraries 2.3.0
export TAILORPROF_FLINK_1="$TAILORPROF_CACHE/apache-flink-libraries-1.20.3/pyflink"
export TAILORPROF_FLINK_2="$TAILORPROF_CACHE/apache-flink-libraries-2.3.0/pyflink"
