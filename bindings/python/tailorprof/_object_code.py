"""Has the tailorprof command read the lines and jumps of an object file."""

from __future__ import annotations

import json
import tempfile
from typing import Any, NamedTuple

from ._command import ProfilerError, run


class Frame(NamedTuple):
    """A place in the source of generated code."""

    symbol: str | None = None
    file: str | None = None
    line: int | None = None


def read_object(
    content: bytes, function: str, address: int
) -> tuple[list[tuple[int, int, list[Frame]]], list[tuple[int, int, Any]]]:
    """The address, size and frames of each range, and the address, size and jump targets of each function."""
    with tempfile.NamedTemporaryFile(prefix="tailorprof-", suffix=".o") as file:
        file.write(content)
        file.flush()
        found = json.loads(run("object-code", file.name)[0])
    ranges = [(int(each["address"], 16), each["size"], [Frame(**f) for f in each["frames"]]) for each in found["code"]]
    starts = [start for start, _, frames in ranges if frames and frames[-1].symbol == function]
    if not starts:
        raise ProfilerError(f'The object has no function "{function}".')
    base = address - min(starts)
    flow = [(base + int(each["address"], 16), each["size"], each["targets"]) for each in found["flow"]]
    return [(base + start, size, frames) for start, size, frames in ranges], flow
