"""Gives Numba's code line tables, and changes none of its flags, so the machine code stays the same.

Each place in the user's source is written as a function of its own, such as "step:12", that was inlined into the
compiled function. That keeps its file and its name wherever Numba has moved it. What is left to the compiled function
itself is its entry, which counts for the line of its `def`.
"""

from __future__ import annotations

import os
from typing import Any

from llvmlite import ir as llvm
from numba.core import cgutils, debuginfo

from .places import Place, functions_in, places_of, places_of_loop

NO_FILE = "<numba>"

# The places of each parallel loop that is being lowered. Numba compiles under one lock.
_loops: list[list[Place]] = []


class LineTables(debuginfo.DummyDIBuilder):  # type: ignore[misc]
    def __init__(self, module: Any, name: str, definition: Any) -> None:
        """`definition` is the location of the function's `def`, or None if the user did not write it."""
        self._module = module
        self._name = name
        self._loop = _loops[-1] if name.startswith("__numba_parfor_gufunc") and _loops else None
        self._definition = definition
        self._scopes: dict[tuple[str, str], Any] = {}
        self._locations: dict[tuple[Place, ...], Any] = {}
        self._function = None
        self._unit = None

    def mark_subprogram(self, function: Any, *_: object, **__: object) -> None:
        if self._unit is None:
            self._unit = self._describe_unit()
        file, line = (self._definition.filename, self._definition.line) if self._definition else (NO_FILE, 1)
        scope = self._subprogram(file, function.name, scopeLine=line)
        function.set_metadata("dbg", scope)
        self._function = function
        self._locations = {(): self._module.add_debug_info("DILocation", {"line": line, "scope": scope})}

    def mark_whole(self, function: Any) -> None:
        self.mark_subprogram(function)
        for block in function.blocks:
            for instruction in block.instructions:
                instruction.set_metadata("dbg", self._location(()))

    def mark(self, builder: Any, loc: Any) -> None:
        if self._loop is not None:
            self.mark_places(builder, places_of(loc, generated="<string>") or self._loop)
        else:
            self.mark_places(builder, places_of(loc) if self._definition else [])

    def mark_places(self, builder: Any, places: list[Place]) -> None:
        if builder.function is self._function:
            builder.debug_metadata = self._location(tuple(places))

    def _location(self, places: tuple[Place, ...]) -> Any:
        if places not in self._locations:
            file, line, fused = places[-1]
            # LLVM drops the line where it merges two instructions, but keeps the name.
            name = functions_in(file).get(line, self._name) + ":" + ",".join(map(str, sorted({line, *fused})))
            if (file, name) not in self._scopes:
                self._scopes[file, name] = self._subprogram(file, name)
            fields = {"line": line, "scope": self._scopes[file, name], "inlinedAt": self._location(places[:-1])}
            self._locations[places] = self._module.add_debug_info("DILocation", fields)
        return self._locations[places]

    def _file(self, file: str) -> Any:
        path = file if file.startswith("<") else os.path.abspath(file)
        return self._module.add_debug_info("DIFile", {"filename": path, "directory": ""})

    def _subprogram(self, file: str, name: str, **more: int) -> Any:
        kind = self._module.add_debug_info("DISubroutineType", {"types": self._module.add_metadata([])})
        fields = {"name": name, "file": self._file(file), "type": kind, "isDefinition": True, "unit": self._unit}
        return self._module.add_debug_info("DISubprogram", {**fields, **more}, is_distinct=True)

    def _describe_unit(self) -> Any:
        module = self._module
        fields = {
            "language": llvm.DIToken("DW_LANG_C"),
            "file": self._file(NO_FILE),
            "emissionKind": llvm.DIToken("LineTablesOnly"),
        }
        unit = module.add_debug_info("DICompileUnit", fields, is_distinct=True)
        cgutils.get_or_insert_named_metadata(module, "llvm.dbg.cu").add(unit)
        flags = cgutils.get_or_insert_named_metadata(module, "llvm.module.flags")
        number = llvm.IntType(32)
        warn_on_conflict = number(2)
        for name, version in (("Dwarf Version", 4), ("Debug Info Version", 3)):
            flag = module.add_metadata([warn_on_conflict, name, number(version)])
            if flag not in flags.operands:
                flags.add(flag)
        return unit


def _has_source(function: Any) -> bool:
    """Numba writes some helpers itself, and makes up their lines. A program from `python -c` has their file name."""
    is_generated = function.__code__.co_filename == "<string>" and function.__module__ != "__main__"
    return not is_generated and not function.__name__.startswith("__numba_array_expr")


def give_line_tables(lowerer: Any, *_: object, **__: object) -> None:
    # A function with debug=True has lines already.
    if type(lowerer.debuginfo) is debuginfo.DummyDIBuilder:
        definition = lowerer.defn_loc if _has_source(lowerer.func_ir.func_id.func) else None
        lowerer.debuginfo = LineTables(lowerer.module, lowerer.fndesc.qualname, definition)


def mark_ufunc_wrappers(_library: Any, module: Any) -> None:
    """A kernel would lose its lines when it is inlined into a function that has none."""
    tables = LineTables(module, module.name, definition=None)
    for function in module.functions:
        if function.name.startswith(("__ufunc__", "__gufunc__")) and function.blocks and not function.metadata:
            tables.mark_whole(function)


def mark_instruction(lowerer: Any, instruction: Any) -> None:
    if isinstance(lowerer.debuginfo, LineTables):
        lowerer.debuginfo.mark(lowerer.builder, instruction.loc)


def enter_loop(_lowerer: Any, loop: Any, *_: object, **__: object) -> None:
    _loops.append(places_of_loop(loop))


def leave_loop(lowerer: Any, *_: object, **__: object) -> None:
    """What follows is the code that starts the loop's threads."""
    places = _loops.pop()
    if isinstance(lowerer.debuginfo, LineTables):
        lowerer.debuginfo.mark_places(lowerer.builder, places)
