"""Runs the queries of a JSON file over folders of Parquet tables, and writes what each one gave."""

import json
import os
import re
import sys
import time

from pyspark.sql import SparkSession
from pyspark.sql.types import LongType
from task_time import task_cpu

request_file, answer_file = sys.argv[1:]
with open(request_file) as file:
    request = json.load(file)

spark = SparkSession.builder.appName("queries").getOrCreate()
spark.udf.register("python_twice", lambda value: 2 * value, "long")
if "jobs.jar" in spark.conf.get("spark.jars", ""):
    spark.udf.registerJavaFunction("java_same", "Same", LongType())


def without_ids(plan):
    return re.sub(r"#\d+|plan_id=\d+", "#", plan)


def generated_code(plan):
    """The statements of all pipelines, without layout, order, numbering and the suffix of class names."""
    debug = getattr(getattr(spark._jvm.org.apache.spark.sql.execution.debug, "package$"), "MODULE$")
    pipelines = debug.codegenStringSeq(plan)
    sources = [pipelines.apply(index)._2() for index in range(pipelines.size())]
    # Spark orders and numbers parameters and subexpressions by hash codes, which differ between JVMs.
    text = re.sub(r"/\* \d+ \*/|//.*|_[0-9a-f]{12}\b|_\d+", "", "".join(sources))
    return sorted(" ".join(sorted(re.findall(r"\w+|\S", part))) for part in re.split("[;{}]", text))


answers = []
data = None
for query in request["queries"]:
    if query.get("data", data) != data:
        data = query["data"]
        for name in request["tables"]:
            spark.read.parquet(os.path.join(data, name + ".parquet")).createOrReplaceTempView(name)
    settings = query.get("settings", {})
    for key, value in settings.items():
        spark.conf.set(key, value)
    spark.sparkContext.setJobDescription(query["name"])
    enough = task_cpu(spark) + 1e9 * query["taskSeconds"] if "taskSeconds" in query else None
    while True:
        frame = spark.sql(query["sql"])
        answer = {"name": query["name"], "rows": sorted(str(tuple(row)) for row in frame.collect())}
        if enough is None or task_cpu(spark) >= enough:
            break
    if query.get("explain"):
        plan = frame._jdf.queryExecution().executedPlan()
        answer.update(plan=without_ids(plan.toString()), code=generated_code(plan))
    answers.append(answer)
    for key in settings:
        spark.conf.unset(key)

if request.get("streamBatches"):
    spark.conf.set("spark.sql.shuffle.partitions", 1)
    rows = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 1000).load()
    # The time is a literal that changes with each batch.
    latest = rows.selectExpr("value % 10 as k", "current_timestamp() as t").groupBy("k").agg({"t": "max"})
    stream = latest.writeStream.format("noop").outputMode("update").option("checkpointLocation", "checkpoint").start()
    while stream.isActive and (stream.lastProgress or {"batchId": 0})["batchId"] < request["streamBatches"]:
        time.sleep(0.1)
    stream.stop()

with open(answer_file, "w") as file:
    json.dump(answers, file)
spark.stop()
sys.exit(request.get("status", 0))
