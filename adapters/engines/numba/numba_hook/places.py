"""Which places in the user's source a piece of Numba's IR stands for, after inlining and fusion."""

from __future__ import annotations

import ast
import functools
import linecache
import os
import traceback
import warnings
from collections.abc import Iterator
from typing import Any

import numba
from numba.core import ir

NUMBA_FOLDER = os.path.dirname(numba.__file__) + os.sep

# A file, its line, and the other lines that cannot be told from it.
Place = tuple[str, int, frozenset[int]]


@functools.cache
def functions_in(file: str) -> dict[int, str]:
    """The innermost function around each line."""
    names: dict[int, str] = {}

    def visit(node: ast.AST, prefix: str) -> None:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            first = min([node.lineno, *(decorator.lineno for decorator in node.decorator_list)])
            names.update(dict.fromkeys(range(first, (node.end_lineno or first) + 1), prefix + node.name))
            prefix += node.name + "."
        for child in ast.iter_child_nodes(node):
            visit(child, prefix)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            visit(ast.parse("".join(linecache.getlines(file))), "")
    except (SyntaxError, ValueError, RecursionError):
        pass
    return names


def _call_chain(loc: Any) -> Iterator[Any]:
    while loc is not None:
        yield loc
        loc = getattr(loc, "called_at", None)


def places_of(loc: Any, generated: str | None = None) -> list[Place]:
    """The user's own places in a chain of inlined calls, the outermost first."""
    return [
        (each.filename, each.line, getattr(each, "fused_lines", frozenset()))
        for each in _call_chain(loc)
        if each.line and each.filename != generated and not each.filename.startswith(NUMBA_FOLDER)
    ][::-1]


def _locs_of_loop(loop: Any) -> list[Any]:
    return list(vars(loop).get("fused_locs", [loop.loc]))


def places_of_loop(loop: Any) -> list[Place]:
    """The counting and scheduling of a fused loop belong to all its statements."""
    chains = [chain for loc in _locs_of_loop(loop) if (chain := places_of(loc))]
    for depth, places in enumerate(zip(*chains)):
        if len(set(places)) > 1:
            file, line, _ = places[0]
            lines = frozenset(each for other, own, fused in places if other == file for each in (own, *fused))
            return [*chains[0][:depth], (file, line, lines)]
    return min(chains, key=len, default=[])


def note_fused_loops(first: Any, second: Any) -> None:
    vars(first)["fused_locs"] = _locs_of_loop(first) + _locs_of_loop(second)


def note_call(blocks: Any, target: Any, *_: object) -> None:
    """Numba forgets the call when it inlines one itself. Only its inliner's frame still has it."""
    variables = (frame.f_locals.get("instr") for frame, _ in traceback.walk_stack(None))
    call = next(each for each in variables if isinstance(each, ir.Assign) and each.target is target)
    callers = {id(loc) for loc in _call_chain(call.loc)}
    for block in blocks.values():
        # Other variables may be the caller's, which were passed as arguments.
        assigned = [statement.target for statement in block.body if isinstance(statement, ir.Assign)]
        for part in (block, *block.body, *assigned):
            chain = list(_call_chain(part.loc))
            if chain and chain[-1].line and callers.isdisjoint(map(id, chain)):
                chain[-1].called_at = call.loc


def note_fused_arrays(rewrite: Any) -> None:
    """An array expression becomes one loop, however many lines it has."""
    lines: dict[str, frozenset[int]] = {}
    for name, assignment in rewrite.array_assigns.items():
        inner = (lines.get(each.name, frozenset()) for each in assignment.value.list_vars() if each.is_temp)
        lines[name] = frozenset([assignment.value.loc.line]).union(*inner)
        if len(lines[name]) > 1:
            assignment.loc.fused_lines = assignment.target.loc.fused_lines = lines[name]
