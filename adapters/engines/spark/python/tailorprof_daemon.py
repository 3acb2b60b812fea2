"""Starts in place of Spark's Python daemon. It wraps the worker's main function, and then runs the daemon."""

from __future__ import annotations

import os
import runpy
import sys

FOLDER = os.path.dirname(os.path.abspath(__file__))


def wrap_worker() -> None:
    # Whatever goes wrong here, the daemon must start as it would have.
    try:
        import tailorprof_worker

        tailorprof_worker.install(FOLDER, sys.argv[1] if len(sys.argv) > 1 else "pyspark.worker")
    except Exception as error:
        print(f"tailorprof: Python workers are not sampled ({error!r}).", file=sys.stderr)


if __name__ == "__main__":
    with open(os.path.join(FOLDER, "daemon"), encoding="utf-8") as file:
        daemon = file.read()
    wrap_worker()
    runpy.run_module(daemon, run_name="__main__", alter_sys=True)
