"""Finds the recorder that runs this program or is attached to it."""

from __future__ import annotations

import os
import stat
import time
from pathlib import Path

LONGEST_SILENCE_SECONDS = 60


def attached_folder(pid: int) -> Path | None:
    """A recorder that attaches to a process makes it a private folder, and keeps touching a file there."""
    folder = Path(f"/tmp/tailorprof-{pid}")
    try:
        status, beat = folder.lstat(), (folder / "alive.tmp").lstat()
    except OSError:
        return None
    is_private = stat.S_ISDIR(status.st_mode) and status.st_uid == os.geteuid() and status.st_mode & 0o77 == 0
    return folder if is_private and time.time() - beat.st_mtime < LONGEST_SILENCE_SECONDS else None


def recorder_folder() -> Path | None:
    given = os.environ.get("TAILORPROF_DICTIONARIES")
    return attached_folder(os.getpid()) or attached_folder(os.getppid()) or (Path(given) if given else None)
