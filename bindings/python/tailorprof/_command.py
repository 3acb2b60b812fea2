"""Runs the tailorprof command, which records, builds the jar and makes the reports."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from importlib import metadata
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname


class ProfilerError(Exception):
    """Says what went wrong, and what to do."""


def _source_folders() -> list[Path]:
    """This package's folder in the npm package: where it is now, and where pip says that it came from."""
    folders = [Path(__file__).resolve().parent.parent]
    try:
        origin = metadata.distribution("tailorprof").read_text("direct_url.json")
    except metadata.PackageNotFoundError:
        origin = None
    return folders + ([Path(url2pathname(urlparse(json.loads(origin)["url"]).path))] if origin else [])


def command() -> list[str]:
    node = shutil.which("node")
    scripts = [folder.parent.parent / "bin" / "tailorprof.js" for folder in _source_folders()]
    script = next((script for script in scripts if script.is_file()), None)
    if node and script:
        return [node, str(script)]
    installed = shutil.which("tailorprof")
    if installed:
        return [installed]
    raise ProfilerError("The tailorprof command was not found. Put it and Node.js on the PATH of this process.")


def run(*arguments: str, **variables: str) -> tuple[str, str]:
    """Returns the command's output and its messages."""
    environment = {**os.environ, "NO_COLOR": "1", "FORCE_COLOR": "0", **variables}
    done = subprocess.run([*command(), *arguments], capture_output=True, encoding="utf-8", env=environment)
    if done.returncode != 0:
        raise ProfilerError(done.stderr.strip())
    return done.stdout, done.stderr
