"""Records this process while a block runs."""

from __future__ import annotations

import ctypes
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Iterator

from ._command import ProfilerError, command
from ._dictionary import published
from ._profile import Profile
from ._recorder import attached_folder

PR_SET_PTRACER = 0x59616D61
POLL_SECONDS = 0.01


def _let_read(pid: int) -> None:
    """Many systems let only a process's ancestors read its memory, where a JIT keeps its names. 0 takes this back."""
    ctypes.CDLL(None).prctl(PR_SET_PTRACER, ctypes.c_ulong(pid), 0, 0, 0)


def _start(output: Path, flags: tuple[str, ...], messages: Path) -> subprocess.Popen[bytes]:
    if sys.platform != "linux":
        raise ProfilerError("Recording a running process needs Linux.")
    if attached_folder(os.getpid()) is not None:
        raise ProfilerError("This process is being recorded already.")
    arguments = [*command(), "record", "--pid", str(os.getpid()), "-o", str(output), *flags]
    # In a session of its own, an interrupted cell does not interrupt the recorder too.
    with messages.open("wb") as log:
        recorder = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)
    try:
        _let_read(recorder.pid)
        while attached_folder(os.getpid()) is None:
            if recorder.poll() is not None:
                raise ProfilerError(messages.read_text(errors="replace").strip())
            time.sleep(POLL_SECONDS)
    except BaseException:
        _stop(recorder)
        raise
    return recorder


def _stop(recorder: subprocess.Popen[bytes]) -> int:
    recorder.send_signal(signal.SIGINT)
    status = recorder.wait()
    _let_read(0)
    return status


@contextmanager
def profile(*flags: str, output: str | Path | None = None, show: str | None = "page") -> Iterator[Profile]:
    """Profiles this process and its children inside the block. If it cannot, it says why and the block still runs.

    `flags` are those of `tailorprof record`, such as "--event", "wall-clock". `show` is "page", "text" or None.
    """
    result = Profile(output)
    messages = result._folder / "messages"

    def finish(recorder: subprocess.Popen[bytes]) -> None:
        try:
            for dictionary in list(published):
                dictionary.publish()
        finally:
            status = _stop(recorder)
        if status != 0:
            raise ProfilerError(messages.read_text(errors="replace").strip())

    with result._around_block(lambda: partial(finish, _start(result.path, flags, messages)), show):
        yield result
