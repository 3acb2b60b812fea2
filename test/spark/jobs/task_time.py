"""Spark's own account of its tasks."""

from typing import Any


def task_cpu(spark: Any) -> int:
    """The nanoseconds of CPU time that all tasks have used so far."""
    context = spark._jsc.sc()
    context.listenerBus().waitUntilEmpty()
    none = spark.sparkContext._gateway.new_array(spark._jvm.double, 0)
    stages = context.statusStore().stageList(None, False, False, none, spark._jvm.java.util.ArrayList())
    return sum(int(stages.apply(index).executorCpuTime()) for index in range(stages.size()))
