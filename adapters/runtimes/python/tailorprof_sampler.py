"""Samples the main thread of a Python process, running and waiting, with nothing but the standard library."""

from __future__ import annotations

import ctypes
import os
import random
import signal
import sys
import threading
import time
from types import FrameType
from typing import Callable, Optional

# It is ignored unless it has a handler, and programs leave it alone. So their own timers and profilers keep theirs.
SIGNAL = signal.SIGURG
SIGEV_THREAD_ID = 4
CPU_PERIODS_PER_TICK = 4
NANOSECONDS = 1_000_000_000

# Takes the frame, the nanoseconds of CPU time and those of wall time. A sample of waiting has no CPU time.
Receiver = Callable[[Optional[FrameType], int, int], None]


class Unavailable(Exception):
    """Says why this process cannot be sampled."""


class _SignalEvent(ctypes.Structure):
    _fields_ = [
        ("value", ctypes.c_void_p),
        ("signal", ctypes.c_int),
        ("notify", ctypes.c_int),
        ("thread", ctypes.c_int),
        ("padding", ctypes.c_int * 11),
    ]


class _CpuTimer:
    """Signals the calling thread whenever it has run for a period. It never interrupts a wait."""

    def __init__(self) -> None:
        if not sys.platform.startswith("linux"):
            raise Unavailable("that needs Linux")
        libc = ctypes.CDLL(None, use_errno=True)
        self._library = libc if hasattr(libc, "timer_create") else ctypes.CDLL("librt.so.1", use_errno=True)
        self._id = ctypes.c_void_p()
        event = _SignalEvent(signal=SIGNAL, notify=SIGEV_THREAD_ID, thread=threading.get_native_id())
        if self._library.timer_create(time.CLOCK_THREAD_CPUTIME_ID, ctypes.byref(event), ctypes.byref(self._id)) != 0:
            raise Unavailable(f"timer_create failed: {os.strerror(ctypes.get_errno())}")

    def set(self, period: int) -> None:
        """Stops it with a period of 0. A random start gives short tasks their share."""
        first = _RANDOM.randint(1, period) if period else 0
        setting = (ctypes.c_long * 4)(*divmod(period, NANOSECONDS), *divmod(first, NANOSECONDS))
        self._library.timer_settime(self._id, 0, setting, None)


# The module's own generator belongs to the program, which may have seeded it.
_RANDOM = random.Random()


class Sampler:
    """Make it on the main thread. Python runs a handler only between bytecodes, so each sample weighs the time since
    the one before, and a long call into C is billed to the line that made it."""

    def __init__(self, receiver: Receiver, on_tick: Callable[[], None]) -> None:
        if signal.getsignal(SIGNAL) not in (signal.SIG_DFL, signal.SIG_IGN):
            raise Unavailable("the program handles SIGURG")
        self._timer = _CpuTimer()
        self._receiver = receiver
        self._on_tick = on_tick
        self._thread = threading.get_ident()
        self._clock = time.pthread_getcpuclockid(self._thread)
        folder = f"/proc/self/task/{threading.get_native_id()}"
        self._stat = os.open(f"{folder}/stat", os.O_RDONLY)
        self._schedstat = os.open(f"{folder}/schedstat", os.O_RDONLY) if os.path.exists(f"{folder}/schedstat") else None
        self._period = 0
        self._cpu = self._running = self._asleep = self._others = 0
        self._active = threading.Event()
        self._in_handler = False
        self._handler = self._on_signal
        signal.signal(SIGNAL, self._handler)
        signal.siginterrupt(SIGNAL, False)
        threading.Thread(target=self._watch, name="tailorprof", daemon=True).start()

    def start(self, frequency: int) -> None:
        """The time that no sample had weighed at the last stop counts for the next, so short turns get their share."""
        self._period = NANOSECONDS // frequency
        running = self._running_time()
        self._cpu += time.process_time_ns()
        self._others = self._cpu_of_others()
        self._running += running
        self._asleep = time.monotonic_ns() - running
        self._active.set()
        if self._has_signal():
            self._timer.set(self._period)

    def stop(self) -> None:
        if not self._active.is_set():
            return
        self._active.clear()
        self._timer.set(0)
        self._cpu -= time.process_time_ns()
        self._running -= self._running_time()

    def take_cpu_of_others(self) -> int:
        """What other threads have used since the last sample. The next sample will not weigh it."""
        before, self._others = self._others, self._cpu_of_others()
        used = max(0, self._others - before) if self._active.is_set() else 0
        self._cpu += used
        return used

    def _cpu_of_others(self) -> int:
        return time.process_time_ns() - time.clock_gettime_ns(self._clock)

    def _has_signal(self) -> bool:
        return signal.getsignal(SIGNAL) is self._handler

    def _running_time(self) -> int:
        """How long the main thread has run, or has waited for a CPU."""
        delay = 0 if self._schedstat is None else int(os.pread(self._schedstat, 100, 0).split()[1])
        return time.clock_gettime_ns(self._clock) + delay

    def _on_signal(self, _number: int, frame: FrameType | None) -> None:
        if self._in_handler or not self._active.is_set():
            return
        self._in_handler = True
        try:
            # The process's clock, so that the threads of NumPy count for the line that waits for them.
            cpu, running = time.process_time_ns(), self._running_time()
            self._receiver(frame, max(1, cpu - self._cpu), running - self._running)
            self._cpu, self._running, self._others = cpu, running, self._cpu_of_others()
        except (OSError, ValueError, RecursionError, MemoryError):
            # It would be raised in the program.
            pass
        finally:
            self._in_handler = False

    def _watch(self) -> None:
        """A thread gets the interpreter's lock mostly when the main one waits, so counting ticks would overrate waits.
        Instead, the time that the kernel says it slept goes to the next stack that is found asleep."""
        try:
            while self._active.wait():
                time.sleep(_RANDOM.uniform(0.5, 1.5) * CPU_PERIODS_PER_TICK * self._period / NANOSECONDS)
                if self._active.is_set():
                    self._look()
                    self._on_tick()
        except (OSError, ValueError):
            # The program has closed our descriptors.
            return

    def _look(self) -> None:
        if not self._has_signal():
            self._timer.set(0)
        # Each read lets go of the lock, so a main thread that waited only for that shows as running.
        if os.pread(self._stat, 100, 0).rpartition(b")")[2].split()[0] == b"R":
            return
        before = time.clock_gettime_ns(self._clock)
        frame = sys._current_frames().get(self._thread)
        running = self._running_time()
        if time.clock_gettime_ns(self._clock) == before and self._active.is_set():
            asleep = time.monotonic_ns() - running
            if asleep > self._asleep:
                self._receiver(frame, 0, asleep - self._asleep)
                self._asleep = asleep
