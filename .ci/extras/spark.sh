# Real Spark of both major versions. PyPI's pyspark holds a whole distribution: spark-submit and the jars.
command -v javac >/dev/null || apt_install default-jdk-headless
command -v checkstyle >/dev/null || apt_install checkstyle
pip_install pyspark 3.5.10
pip_install pyspark 4.3.0
export TAILORPROF_SPARK_3="$TAILORPROF_CACHE/pyspark-3.5.10/pyspark"
export TAILORPROF_SPARK_4="$TAILORPROF_CACHE/pyspark-4.3.0/pyspark"

# Comet and Delta are built for Spark 4.1, which also shows that one jar serves a major version.
pip_install pyspark 4.1.1
export TAILORPROF_SPARK_4_1="$TAILORPROF_CACHE/pyspark-4.1.1/pyspark"
maven_install spark-extensions-1 org.apache.datafusion:comet-spark-spark4.1_2.13:1.2.0 \
  io.delta:delta-spark_4.1_2.13:4.1.0 io.delta:delta-storage:4.1.0
export TAILORPROF_SPARK_EXTENSIONS="$TAILORPROF_CACHE/spark-extensions-1"

# YARN's mini cluster, of the Hadoop that Spark 3.5 comes with.
maven_install mini-yarn-3.3.4 org.apache.hadoop:hadoop-client-minicluster:3.3.4 junit:junit:4.13.2 \
  org.bouncycastle:bc{prov,pkix,util}-jdk18on:1.78.1
export TAILORPROF_YARN="$TAILORPROF_CACHE/mini-yarn-3.3.4"

# What pandas UDFs and notebooks need.
pip_install pandas 2.3.3 pyarrow==21.0.0 ipykernel==6.30.1
export TAILORPROF_PYTHON_PACKAGES="$TAILORPROF_CACHE/pandas-2.3.3"
