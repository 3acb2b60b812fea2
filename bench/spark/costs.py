"""Runs each query that its input names, and answers with the nanoseconds that it measured by its own means."""

from __future__ import annotations

import sys
import time
from typing import Any, Callable

from pyspark.sql import SparkSession
from pyspark.sql import functions as F
from task_time import task_cpu

spark = SparkSession.builder.appName("costs").getOrCreate()
PYTHON_ROWS = 300_000


def columns(rounds: int) -> int:
    text = spark.range(0, 200_000, 1, 1).select(F.col("id").cast("string").alias("t")).coalesce(1)
    outputs = [F.concat("t", F.lit(index)).alias(f"c{index}") for index in range(40)]
    costly = F.col("t")
    for _ in range(rounds):
        costly = F.sha2(costly, 512)
    outputs[27] = costly.alias("c27")
    before = task_cpu(spark)
    text.select(outputs).write.format("noop").mode("overwrite").save()
    return task_cpu(spark) - before


def timed(clock: Callable[[], int], work: Callable[[], Any]) -> Callable[[int], int]:
    def injected(_: int) -> int:
        start = clock()
        work()
        return clock() - start

    return injected


def summed(function: Callable[[int], int], rows: int) -> int:
    """The function is one of two UDFs of its operator."""
    udfs = [F.udf(each, "long", useArrow=False)("id") for each in (function, lambda value: value * 0)]
    return int(spark.range(0, rows, 1, 1).select(F.sum(udfs[0] + udfs[1])).collect()[0][0])


def worker_cpu(value: int) -> int:
    """Summed over all rows, it is the CPU time of the whole worker from the first to the last."""
    sum(range(100))
    return -time.process_time_ns() if value == 0 else time.process_time_ns() if value == PYTHON_ROWS - 1 else 0


QUERIES: dict[str, Callable[[], int]] = {
    "cheap columns": lambda: columns(2),
    "costly column": lambda: columns(12),
    "python": lambda: summed(timed(time.thread_time_ns, lambda: sum(range(200_000))), 400),
    "sleep": lambda: summed(timed(time.monotonic_ns, lambda: time.sleep(0.02)), 100),
    "worker": lambda: summed(worker_cpu, PYTHON_ROWS),
}

for line in sys.stdin:
    name, query = line.strip().split("\t")
    spark.sparkContext.setJobDescription(name)
    print(0, QUERIES[query](), flush=True)
spark.stop()
