"""Notes the HLO of each program as JAX compiles it. It could be freed before the process ends."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable
from typing import Any

import jax
from jax._src import compiler


def install(note: Callable[..., None], _folder: str) -> None:
    original = compiler.compile_or_get_cached

    @functools.wraps(original)
    def compile_and_note(*args: Any, **keywords: Any) -> Any:
        start = time.monotonic_ns()
        executable = original(*args, **keywords)
        end = time.monotonic_ns()
        try:
            for module in executable.hlo_modules():
                note(hlo=module.to_string(), start=str(start), end=str(end))
        except Exception as error:
            note(failure=f"hlo_modules: {error!r}")
        return executable

    compiler.compile_or_get_cached = compile_and_note
    # Code from that cache registers no names.
    if jax.config.jax_compilation_cache_dir and jax.config.jax_enable_compilation_cache:
        note(cached=True)
    jax.config.update("jax_enable_compilation_cache", False)
