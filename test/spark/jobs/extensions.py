"""Writes with Delta, and then runs a query in Comet's native threads, whose CPU seconds it prints."""

import glob

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

spark = SparkSession.builder.getOrCreate()
pid = spark._jvm.java.lang.ProcessHandle.current().pid()


def native_seconds():
    ticks = 0
    for path in glob.glob(f"/proc/{pid}/task/*/stat"):
        try:
            with open(path) as file:
                name, _, rest = file.read().rpartition(")")
        except OSError:
            continue
        ticks += sum(map(int, rest.split()[11:13])) if "tokio" in name else 0
    return ticks / 100


rows = spark.range(0, 1_500_000, 1, 2).withColumn("text", F.col("id").cast("string"))
spark.conf.set("spark.comet.enabled", False)
for name in ("parquet", "delta"):
    spark.sparkContext.setJobDescription(name)
    rows.write.format(name).save(name)

spark.conf.set("spark.comet.enabled", True)
spark.sparkContext.setJobDescription("comet")
before = native_seconds()
hashes = F.length(F.sha2(F.sha2("text", 512), 512))
spark.read.parquet("parquet").groupBy(F.col("id") % 7).agg(F.sum(hashes)).collect()
print("native:", native_seconds() - before)
spark.stop()
