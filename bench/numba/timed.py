"""Prints the CPU time of compiling the test's functions, and then the time of one run for each line of input."""

import sys
import time
from typing import Any

import numpy as np

sys.dont_write_bytecode = True
workload: Any = __import__("workload")


def run(size: int) -> None:
    values = np.full(10 * size, 0.739)
    workload.arithmetic(size // 2)
    workload.library(20 * size)
    workload.outer(20 * size)
    workload.arrays(values)
    workload.fused(values)


start = time.thread_time()
run(10)
print(time.thread_time() - start, flush=True)
for _ in sys.stdin:
    start = time.perf_counter()
    run(10_000)
    print(time.perf_counter() - start, flush=True)
