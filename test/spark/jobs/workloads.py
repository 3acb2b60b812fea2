"""One application with a job of known cost for each kind of work. It writes what it measured itself to a JSON file."""

import glob
import io
import json
import os
import signal
import sys
import time
from contextlib import redirect_stdout

import pandas as pd
from pyspark import TaskContext
from pyspark.sql import SparkSession, Window
from pyspark.sql import functions as F

spark = SparkSession.builder.appName("workloads").getOrCreate()
context = spark.sparkContext
facts = {}
ticks_by_process = {}


def run(name, frame):
    context.setJobDescription(name)
    frame.write.format("noop").mode("overwrite").save()
    billed()


def billed():
    """The CPU seconds of the JVM and of all processes under it, but this one. Idle workers end, so call it often."""
    stats = {}
    for path in glob.glob("/proc/[0-9]*/stat"):
        try:
            with open(path) as file:
                stats[int(path.split("/")[2])] = file.read().rpartition(")")[2].split()
        except OSError:
            continue
    family = [spark._jvm.java.lang.ProcessHandle.current().pid()]
    for pid in family:
        family += [child for child, stat in stats.items() if int(stat[1]) == pid and child != os.getpid()]
    ticks_by_process.update({pid: int(stats[pid][11]) + int(stats[pid][12]) for pid in family})
    return sum(ticks_by_process.values()) / os.sysconf("SC_CLK_TCK")


def spin(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        sum(range(2000))


def light(value):
    spin(0.005)
    return value


def heavy(value):
    spin(0.015)
    return value


def sorting(values: pd.Series) -> pd.Series:
    end = time.thread_time() + 0.5
    while time.thread_time() < end:
        pd.Series(range(300_000)).sample(frac=1).sort_values()  # the line in pandas
    return values


def mapping(frames):
    for frame in frames:
        spin(0.5)
        yield frame


def grouping(frame):
    spin(0.25)
    return frame


def call_service(value):
    time.sleep(0.03)
    return value


def own_profiler(value):
    """Counts the signals of a timer of its own, and tells which daemon started it."""
    ticks = []
    signal.signal(signal.SIGPROF, lambda *_: ticks.append(1))
    signal.setitimer(signal.ITIMER_PROF, 0.05, 0.05)
    spin(0.52)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return f"{len(ticks)} {os.environ.get('OWN_DAEMON')}"


def killed(value):
    if TaskContext.get().attemptNumber() == 0:
        spin(3)
        os.kill(os.getpid(), signal.SIGKILL)
    return value


def python_jobs():
    rows = spark.range(0, 100, 1, 2)
    plain = [F.udf(function, "long", useArrow=False)("id") for function in (light, heavy)]
    run("warm-up", rows.select(F.udf(lambda value: value, "long", useArrow=False)("id")))
    run("plain", rows.select(plain))
    run("arrow", rows.select(F.udf(heavy, "long", useArrow=True)("id")))
    run("pandas", rows.select(F.pandas_udf(sorting, "long")("id")))
    run("map", rows.mapInPandas(mapping, "id long"))
    run("groups", rows.groupBy(F.col("id") % 4).applyInPandas(grouping, "id long"))
    run("chain", rows.select(plain[0].alias("id")).mapInPandas(mapping, "id long").select(plain[1]))
    context.setJobDescription("rdd")
    context.parallelize(range(100), 2).map(heavy).count()
    run("service", rows.select(F.udf(call_service, "long", useArrow=False)("id")))


def hashed(column, rounds):
    for _ in range(rounds):
        column = F.sha2(column, 512)
    return column


def expression_jobs():
    text = spark.range(0, 60_000, 1, 2).select("id", F.col("id").cast("string").alias("t")).repartition(2)
    columns = [F.concat("t", F.lit(index)).alias(f"c{index}") for index in range(40)]
    columns[27] = hashed(F.col("t"), 12).alias("c27")
    predicates = F.col("t").rlike("^[0-9]") & (F.length(hashed(F.col("t"), 12)) > F.col("id") % 2)
    for fused in ("true", "false"):
        spark.conf.set("spark.sql.codegen.wholeStage", fused)
        run(f"columns {fused}", text.select(columns))
        run(f"predicates {fused}", text.filter(predicates))
        run(f"aggregates {fused}", text.agg(F.sum("id"), F.sum(F.length(hashed(F.col("t"), 12)))))
    spark.conf.unset("spark.sql.codegen.wholeStage")
    common = hashed(F.col("t"), 12)
    run("common", text.select([F.concat(common, F.lit(name)).alias(name) for name in "ab"]))
    small = F.broadcast(spark.range(10).select(F.col("id").alias("k")))
    costly = F.length(hashed(F.concat("t", "k"), 12)) > 0
    run("join", text.join(small, (F.col("id") % 10 == F.col("k")) & costly))
    document = F.concat(F.lit('{"a":'), "t", F.lit(',"b":"' + "x" * 2000 + '"}'))
    run("stateful", text.select(F.from_json(document, "a long, b string").alias("parsed"), F.col("id") + 1))
    # With a single partition, the partial and the final step of an aggregation share a stage.
    single = text.coalesce(1).groupBy(F.col("id") % 10)
    run("imperative", single.agg(F.collect_set(F.length(hashed(F.col("t"), 6)))))
    run("declarative", single.agg(F.max(hashed(F.col("t"), 6))))
    run("grouping", text.groupBy(F.length(hashed(F.col("t"), 6))).count())
    run("garbage", text.select(F.repeat("t", 4000).alias("long"), F.concat("t", "t").alias("short")))


def plan_jobs():
    context.setJobDescription("planning")
    start, wide = time.time(), spark.range(10)
    for index in range(120):
        wide = wide.withColumn(f"c{index}", F.col("id") + index)
    facts["planning"] = time.time() - start
    run("planning", wide)

    context.setJobDescription("subqueries")
    parts = [f"(select sum(length(sha2(string(id), 512))) from range({100_000 + each}))" for each in range(3)]
    reuse = "(select id % 9 k, count(*) n from range(900) group by 1)"
    frame = spark.sql(f"select {', '.join(parts)}, a.n + b.n from {reuse} a join {reuse} b on a.k = b.k")
    frame.collect()
    with redirect_stdout(io.StringIO()) as explained:
        frame.explain("formatted")
    facts["explained"] = explained.getvalue()

    keyed = spark.range(0, 200_000, 1, 2).select("id", (F.col("id") % 100).alias("k"))
    by_id = Window.partitionBy("k").orderBy("id")
    rank = F.row_number().over(Window.partitionBy("k").orderBy(F.desc("slide")))
    run("windows", keyed.withColumn("slide", F.max("id").over(by_id.rowsBetween(-300, 300))).withColumn("rank", rank))

    spark.conf.set("spark.sql.adaptive.enabled", False)
    skewed = spark.range(0, 1_500_000, 1, 2).select("id", F.greatest(F.col("id") % 40, F.lit(36)).alias("k"))
    run("skew", skewed.repartition(8, "k").sortWithinPartitions(F.desc("id")).select(hashed(F.expr("string(id)"), 2)))
    spark.conf.unset("spark.sql.adaptive.enabled")

    context.setJobDescription("write")
    spark.range(0, 150_000, 1, 2).select("id", F.timestamp_seconds("id").alias("at")).write.csv("table")
    context.setJobDescription("infer")
    run("infer", spark.read.option("inferSchema", True).csv("table"))
    run("sleep", spark.range(0, 100, 1, 2).select(F.expr("reflect('java.lang.Thread', 'sleep', id * 0 + 30)")))
    context.setJobDescription("Spark Connect - session_id: \"3f2a\" plan { root { common { plan_id: 7 }")
    spark.read.csv("table").count()


def stream():
    context.setJobDescription(None)
    spark.conf.set("spark.sql.shuffle.partitions", 1)
    rows = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 100).load()
    latest = rows.selectExpr("value % 10 as k", "current_timestamp() as t").groupBy("k").agg({"t": "max"})
    writer = latest.writeStream.queryName("ticks").format("noop").outputMode("update")
    query = writer.option("checkpointLocation", "checkpoint").start()
    while query.isActive and (query.lastProgress or {"batchId": 0})["batchId"] < 8:
        time.sleep(0.1)
    query.stop()


facts["from"], before = time.time(), billed()
python_jobs()
expression_jobs()
plan_jobs()
facts["until"], facts["billed"] = time.time(), billed() - before
stream()
context.setJobDescription("own")
facts["own"] = spark.range(0, 1, 1, 1).select(F.udf(own_profiler, useArrow=False)("id")).first()[0]
run("killed", spark.range(0, 1, 1, 1).select(F.udf(killed, "long", useArrow=False)("id")))
with open(sys.argv[1], "w") as file:
    json.dump(facts, file)
spark.stop()
