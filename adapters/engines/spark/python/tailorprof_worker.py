"""Samples one of Spark's Python workers, and leaves the samples in the executor's folder."""

from __future__ import annotations

import functools
import glob
import importlib
import json
import linecache
import os
import sys
import sysconfig
import time
import zlib
from types import CodeType, FrameType
from typing import Any, Callable

from pyspark import TaskContext, worker
from tailorprof_sampler import NANOSECONDS, Sampler, Unavailable

REPORT_NANOSECONDS = NANOSECONDS
LONGEST_SOURCE = 1 << 20
MOST_FRAMES = 128
STANDARD_LIBRARY = sysconfig.get_path("stdlib")
# PySpark converts rows with these, and calls us on the way.
CONVERTERS = ("numpy", "pandas", "pyarrow", "pytz", "dateutil", __name__, "tailorprof_sampler")
SPARKS_OWN = ("serialization", "start-up")


def package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


@functools.lru_cache(maxsize=None)
def has_metadata(package: str) -> bool:
    """Whether an installer put it there, be it outside site-packages."""
    folders = getattr(sys.modules.get(package), "__path__", [])
    return any(glob.glob(f"{glob.escape(os.path.dirname(folder))}/*.dist-info") for folder in folders)


def is_standard(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    return file.startswith((STANDARD_LIBRARY, "<frozen", "<__array")) and "-packages/" not in file


def is_installed(frame: FrameType) -> bool:
    return is_standard(frame) or "-packages/" in frame.f_code.co_filename or has_metadata(package_of(frame))


def is_converter(frame: FrameType) -> bool:
    return is_standard(frame) or package_of(frame) in CONVERTERS


class Worker:
    """The samples of the task that this process runs."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.sampler: Sampler | None = None
        self.process = 0
        self.task: int | None = None
        # The checksums of the task's pickled functions, by which the driver knows their operator and expression.
        self.functions: dict[CodeType, str] = {}
        self.first_function = ""
        self.samples: list[list[Any]] = []
        self.sent_files: set[str] = set()
        self.reported_at = 0
        self.period = 0
        # Readings of the process's CPU clock. A new worker's begins at zero.
        self.cpu_at_end = 0
        self.cpu_at_fork = 0
        # What the daemon used before it made this worker: for the first one, importing PySpark.
        self.daemon_cpu = 0

    def note_fork(self) -> None:
        before, self.cpu_at_fork = self.cpu_at_fork, time.process_time_ns()
        self.daemon_cpu = self.cpu_at_fork - before

    def note_function(self, pickled: bytes, command: Any) -> None:
        """The task's context is set by the time it reads its first function."""
        context = TaskContext.get()
        if context is None:
            return
        checksum = f"{zlib.crc32(pickled):08x}"
        code = getattr(command[0], "__code__", None) if isinstance(command, tuple) and command else None
        if code is not None:
            self.functions.setdefault(code, checksum)
        if self.task is None:
            self.task, self.first_function = context.taskAttemptId(), checksum
            # A worker may have waited long for this task, and what its other threads used meanwhile is no UDF's.
            self.add_start_up(0 if self.sampler is None else self.sampler.take_cpu_of_others())

    def begin(self) -> None:
        self.task, self.first_function, self.functions, self.samples = None, "", {}, []
        try:
            with open(os.path.join(self.folder, "settings"), encoding="utf-8") as file:
                frequency = json.load(file)["frequency"]
            self.period = NANOSECONDS // frequency
            # Neither a timer nor a thread survives the fork that made this worker.
            if self.process != os.getpid():
                self.process = os.getpid()
                self.add_start_up(self.daemon_cpu)
                self.sampler = Sampler(self.add, self.report_if_due)
                # From now on, the executor leaves the waiting of its tasks to us. Imports come before the task's id.
                self.write({})
            if self.sampler is not None:
                # Between tasks, Spark's daemon collects the worker's garbage.
                self.add_start_up(time.process_time_ns() - self.cpu_at_end)
                self.sampler.start(frequency)
        except Unavailable as cause:
            self.write({"warnings": [f"Python workers are not sampled, as {cause}."]})
        except (OSError, ValueError):
            # Nobody records.
            pass

    def end(self) -> None:
        if self.sampler is not None:
            self.sampler.stop()
        if self.samples:
            self.report()
        self.task = None
        self.cpu_at_end = time.process_time_ns()

    def add(self, innermost: FrameType | None, cpu: int, wall: int) -> None:
        frames: list[FrameType] = []
        while innermost is not None and len(frames) < MOST_FRAMES:
            frames.append(innermost)
            innermost = innermost.f_back
        own, owner = self.users_part(frames)
        # A worker that sleeps in PySpark's own code waits for the JVM, whose time counts in its place.
        if cpu == 0 and owner == "serialization":
            return
        stack = [(frame.f_code.co_name, frame.f_code.co_filename, frame.f_lineno or 0) for frame in own]
        now = time.monotonic_ns()
        for event, weight in (("cpu", cpu), ("wall", wall)):
            if weight > 0:
                self.samples.append([event, now, weight, owner, stack])

    def add_start_up(self, cpu: int) -> None:
        """This time is read from a clock. Each period counts as a sample, since a heavy one would widen all ranges."""
        if cpu > 0 and self.period > 0:
            count, now = max(1, cpu // self.period), time.monotonic_ns()
            self.samples += [["cpu", now - each * self.period, cpu // count, "start-up", []] for each in range(count)]

    def users_part(self, frames: list[FrameType]) -> tuple[list[FrameType], str]:
        """The frames to keep, and whose they are. What the user's code calls in a library counts for its line."""
        called = next((at for at, frame in enumerate(frames) if package_of(frame) == "pyspark"), len(frames))
        inner = frames[:called]
        checksum = next((self.functions[each.f_code] for each in inner if each.f_code in self.functions), None)
        if checksum is None and (not inner or is_converter(inner[-1])):
            if any(frame.f_code.co_filename.startswith("<frozen importlib") for frame in frames):
                return frames, "start-up"
            # A function that is written in C has no frame, and PySpark calls it from this wrapper.
            is_wrapper = called < len(frames) and frames[called].f_globals.get("__name__") == "pyspark.util"
            return frames, "code" if is_wrapper else "serialization"
        package = package_of(inner[-1])
        first = next(at for at, frame in enumerate(inner) if not is_installed(frame) or package_of(frame) == package)
        return frames[first:], "code" if checksum is None else f"UDF {checksum}"

    def report_if_due(self) -> None:
        if time.monotonic_ns() - self.reported_at > REPORT_NANOSECONDS:
            self.report()

    def report(self) -> None:
        task = self.task
        if task is None or not os.path.exists(os.path.join(self.folder, "settings")):
            return
        samples, self.samples = self.samples, []
        self.reported_at = time.monotonic_ns()
        files = {stack[0][1] for *_, owner, stack in samples if stack and owner not in SPARKS_OWN} - self.sent_files
        self.sent_files |= files
        sources = [(name, "".join(linecache.getlines(name))) for name in files]
        for sample in samples:
            sample[3] = f"[Python {sample[3]}]" if " " in sample[3] else f"[Python {sample[3]} {self.first_function}]"
        texts = [(name, text) for name, text in sources if 0 < len(text) <= LONGEST_SOURCE]
        self.write({"task": task, "samples": samples, "sources": texts})

    def write(self, content: dict[str, Any]) -> None:
        path = os.path.join(self.folder, "reports", f"{time.monotonic_ns()}-{self.process}")
        try:
            with open(path, "w", encoding="utf-8") as file:
                file.write(json.dumps(content))
            os.rename(path, f"{path}.json")
        except OSError:
            # The disk is full or the executor has gone, and neither is the task's concern.
            pass


def install(folder: str, module_name: str) -> None:
    """Wraps the main function of the module that the daemon will run, before the daemon looks it up."""
    state = Worker(folder)
    module: Any = importlib.import_module(module_name if module_name.startswith("pyspark") else "pyspark.worker")
    main: Callable[..., Any] = module.main
    read_command: Callable[..., Any] = worker.read_command

    @functools.wraps(main)
    def sampled_main(*arguments: Any) -> Any:
        state.begin()
        try:
            return main(*arguments)
        finally:
            state.end()

    def noting_read_command(serializer: Any, source: Any) -> Any:
        loads = serializer.loads
        pickles = []

        def noting_loads(pickled: bytes, *rest: Any) -> Any:
            pickles.append(pickled)
            return loads(pickled, *rest)

        serializer.loads = noting_loads
        try:
            command = read_command(serializer, source)
        finally:
            del serializer.loads
        # A large function comes in a broadcast, and the driver knows only the first pickle, which names that.
        state.note_function(pickles[0], command)
        return command

    os.register_at_fork(before=state.note_fork)
    module.main = sampled_main
    worker.read_command = noting_read_command
