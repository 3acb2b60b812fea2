"""Hooks into Numba's compiler. A hook that fails is reported, and Numba goes on."""

from __future__ import annotations

import functools
import hashlib
import os
import threading
import time
from collections.abc import Callable
from typing import Any

from numba.core import caching, codegen, event, inline_closurecall, lowering
from numba.np.ufunc import array_exprs
from numba.parfors import parfor, parfor_lowering

from .line_tables import enter_loop, give_line_tables, leave_loop, mark_instruction, mark_ufunc_wrappers
from .moved_code import list_locations, restore_locations
from .places import note_call, note_fused_arrays, note_fused_loops

Note = Callable[..., None]
Step = Note | None


class Compilations(event.Listener):  # type: ignore[misc]
    def __init__(self, note: Note) -> None:
        self._note = note
        self._thread = threading.local()

    def on_start(self, _: object) -> None:
        self._thread.depth = getattr(self._thread, "depth", 0) + 1
        if self._thread.depth == 1:
            self._note(compiling=True, tid=threading.get_native_id(), time=str(time.monotonic_ns()))

    def on_end(self, _: object) -> None:
        self._thread.depth = max(0, getattr(self._thread, "depth", 0) - 1)
        if self._thread.depth == 0:
            self._note(compiling=False, tid=threading.get_native_id(), time=str(time.monotonic_ns()))


def install(note: Note, folder: str) -> None:
    open_cache = caching.IndexDataCacheFile.__init__

    def move_cache(cache: Any, cache_path: str, *args: Any, **keywords: Any) -> None:
        """The user's cache has no lines, and must not get ours."""
        ours = os.path.join(folder, "cache", hashlib.sha256(os.fsencode(cache_path)).hexdigest())
        os.makedirs(ours, exist_ok=True)
        open_cache(cache, ours, *args, **keywords)
        note(cached=True)

    # What runs before each of Numba's functions, and what after it.
    hooks: list[tuple[Any, str, Step, Step]] = [
        (caching.IndexDataCacheFile, "__init__", None, move_cache),
        (lowering.Lower, "__init__", None, give_line_tables),
        (lowering.Lower, "lower_inst", mark_instruction, None),
        (codegen.CPUCodeLibrary, "add_ir_module", mark_ufunc_wrappers, None),
        (codegen.CPUCodeLibrary, "add_ir_module", list_locations, None),
        (codegen.CPUCodeLibrary, "_optimize_functions", None, restore_locations),
        (parfor_lowering, "_create_gufunc_for_parfor_body", enter_loop, leave_loop),
        (parfor, "fuse_parfors_inner", note_fused_loops, None),
        (inline_closurecall, "_replace_returns", note_call, None),
        (array_exprs.RewriteArrayExprs, "_handle_matches", note_fused_arrays, None),
    ]
    event.register("numba:compiler_lock", Compilations(note))
    missing = [name for owner, name, _, _ in hooks if not hasattr(owner, name)]
    if missing:
        raise AttributeError(missing[0])
    for owner, name, before, after in hooks:
        setattr(owner, name, _around(getattr(owner, name), before, after, note))


def _around(original: Any, before: Step, after: Step, note: Note) -> Callable[..., Any]:
    def attempt(step: Step, args: Any, keywords: Any) -> None:
        try:
            if step is not None:
                step(*args, **keywords)
        except Exception as error:
            note(failure=f"{original.__name__}: {error!r}")

    @functools.wraps(original)
    def hooked(*args: Any, **keywords: Any) -> Any:
        attempt(before, args, keywords)
        result = original(*args, **keywords)
        attempt(after, args, keywords)
        return result

    return hooked
