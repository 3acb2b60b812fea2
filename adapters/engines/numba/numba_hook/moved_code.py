"""Gives back their locations to instructions that LLVM's first passes have moved."""

from __future__ import annotations

import re
from typing import Any

from llvmlite import binding

LOCATION_LIST = "tailorprof.locations"

# By function and value, a position in the list of locations of the module that is being optimized.
_value_locations: dict[tuple[str, str], int] = {}


def list_locations(_library: Any, module: Any) -> None:
    """Keeps each value's location where `restore_locations` can find it."""
    positions: dict[Any, int] = {}
    _value_locations.clear()
    for function in module.functions:
        for value in (value for block in function.blocks for value in block.instructions if "dbg" in value.metadata):
            _value_locations[function.name, value.name] = positions.setdefault(value.metadata["dbg"], len(positions))
    for location in positions:
        module.add_named_metadata(LOCATION_LIST, location)


def restore_locations(_library: Any, module: Any) -> None:
    """LLVM drops the location of what it moves out of a loop, and the line before would get its cost. Numba puts every
    NumPy function of a scalar in a loop of one turn, so this is common. The values keep their names."""
    text = str(module) if _value_locations else ""
    listed = re.search(rf"^!{LOCATION_LIST} = !{{(.*)}}$", text, re.MULTILINE)
    if not listed:
        return
    locations, function, lines = listed[1].split(", "), "", text.split("\n")
    without_line = {None, *re.findall(r"^(!\d+) = !DILocation\(line: 0,", text, re.MULTILINE)}
    for index, line in enumerate(lines):
        if defined := re.match(r'define .*?@"?([^"(]+)', line):
            function = defined[1]
        elif moved := re.match(r"  %([\w.]+?)(?:(?:\.le)+\d* = | = (?:tail )?call )", line):
            bare, _, rest = line.partition(", !dbg ")
            position = _value_locations.get((function, moved[1]))
            if position is not None and (rest or None) in without_line:
                lines[index] = f"{bare}, !dbg {locations[position]}"
    if "\n".join(lines) == text:
        return
    restored = binding.parse_assembly("\n".join(lines))
    restored.name = module.name
    module.__dict__, restored.__dict__ = vars(restored), vars(module)
