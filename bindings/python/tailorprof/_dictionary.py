"""Writes a dictionary: the components of an engine, and which code is whose."""

from __future__ import annotations

import itertools
import json
import os
import threading
import time
import uuid
import weakref
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

from ._object_code import Frame, read_object
from ._recorder import recorder_folder

# A tag is a guard, the number of its level, and a serial number that is unique in the process.
GUARD = 0xA55C << 48
SERIAL_BITS = 40
_serials = itertools.count(1)

# A profile that begins later needs these again.
published: weakref.WeakSet[Dictionary] = weakref.WeakSet()


class Component:
    """An operator, an instruction or any other part of a level. `Level.add` makes one."""

    def __init__(self, level: Level, id: str, name: str, kind: str | None, attributes: dict[str, object]) -> None:
        self.level = level
        self.id = id
        self.name = name
        self.kind = kind
        self.parent: Component | None = None
        # Reports show "rows" and "detail".
        self.attributes = attributes
        self._owners: dict[Component, None] = {}
        self._serial: int | None = None

    def __enter__(self) -> Component:
        """Makes it the active component of its level, on this thread."""
        self.level._entered().append(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.level._entered().pop()

    def link(self, owner: Component) -> None:
        """Adds an owner on a higher level, as when instructions are fused. Several owners split a sample equally."""
        self._owners[owner] = None

    def add_code(self, address: int, size: int) -> None:
        """Gives it a range of machine code, from now until `Dictionary.retire`."""
        if size > 0:
            self._add_entry(_range(address, size))

    def add_symbol(self, symbol: str) -> None:
        self._add_entry({"symbol": symbol})

    def add_lines(self, file: str, first: int, last: int) -> None:
        self._add_entry({"file": file, "lines": [first, last]})

    @contextmanager
    def span(self) -> Iterator[None]:
        """Says that this thread works on it, as on an iteration, until the block ends."""
        start = time.monotonic_ns()
        try:
            yield
        finally:
            times = {"from": str(start), "until": str(max(time.monotonic_ns(), start + 1))}
            thread = {"pid": os.getpid(), "tid": threading.get_native_id()}
            self.level._dictionary._spans.append({**times, **thread, **self._reference()})

    def tag(self) -> int:
        """The value that names it in its level's tag register."""
        self._serial = self._serial or next(_serials)
        return self.level._guard | self._serial

    def _reference(self) -> dict[str, str]:
        return {"level": self.level.id, "component": self.id}

    def _add_entry(self, entry: dict[str, Any]) -> None:
        self.level._dictionary._code.append({**entry, **self._reference()})

    def _to_json(self) -> dict[str, object]:
        parent = self.parent and self.parent.id
        return _present(id=self.id, name=self.name, kind=self.kind, parent=parent, attributes=self.attributes or None)


class Level:
    """One abstraction level of an engine, and the tracker of its active component. `Dictionary.level` makes one."""

    def __init__(self, dictionary: Dictionary, id: str, owners: Sequence[Level], tag_register: str) -> None:
        self.id = id
        self._dictionary = dictionary
        self._owners = owners
        self._register = tag_register
        self._guard = GUARD | len(dictionary._levels) << SERIAL_BITS
        self._components: list[Component] = []
        self._thread = threading.local()

    @property
    def active(self) -> Component | None:
        return self._entered()[-1] if self._entered() else None

    def add(
        self, id: str, name: str, *, kind: str | None = None, parent: Component | None = None, **attributes: object
    ) -> Component:
        """Adds a component, and links it to this thread's active component of each owner level."""
        component = Component(self, id, name, kind, attributes)
        component.parent = parent
        for owner in filter(None, (level.active for level in self._owners)):
            component.link(owner)
        self._components.append(component)
        return component

    def _entered(self) -> list[Component]:
        entered: list[Component] = vars(self._thread).setdefault("entered", [])
        return entered

    def _logs(self) -> list[dict[str, object]]:
        links: dict[str, dict[str, list[str]]] = {}
        for component in self._components:
            for owner in component._owners:
                links.setdefault(owner.level.id, {}).setdefault(component.id, []).append(owner.id)
        return [{"from": self.id, "to": above, "links": each} for above, each in links.items()]

    def _tags(self) -> list[dict[str, object]]:
        values = {str(each._serial): each.id for each in self._components if each._serial}
        guard = {"mask": hex(2**64 - 2**SERIAL_BITS), "value": hex(self._guard)}
        field = {"level": self.id, "register": self._register, "pid": os.getpid(), "shift": 0, "bits": SERIAL_BITS}
        return [{**field, "guard": guard, "values": values}] if values else []


class Dictionary:
    """`name` tells it from the others of a profile, as "Q3" does. Those with one `plan` key are runs of one plan."""

    def __init__(self, engine: str, name: str, *, plan: str | None = None, description: str | None = None) -> None:
        self._header = _present(engine=engine, name=name, plan=plan, description=description)
        self._file = f"{time.monotonic_ns():020}-{uuid.uuid4().hex}"
        self._levels: list[Level] = []
        self._code: list[dict[str, Any]] = []
        self._flow: list[dict[str, Any]] = []
        self._spans: list[dict[str, Any]] = []
        self._sources: dict[str, str] = {}

    def level(self, id: str, *owners: Level, tag_register: str = "r15") -> Level:
        """Adds a level below its owners."""
        self._levels.append(Level(self, id, owners, tag_register))
        return self._levels[-1]

    def share_symbol(self, symbol: str) -> None:
        """Shared code works for many owners. A tag or the stack must say which."""
        self._code.append({"symbol": symbol, "shared": True})

    def add_source(self, file: str, text: str) -> None:
        """Keeps generated source for the annotated view."""
        self._sources[file] = text

    def add_object(
        self,
        content: bytes,
        owner_of: Callable[[Sequence[Frame]], Component | None],
        *,
        function: str,
        address: int,
    ) -> None:
        """Takes code ranges and their control flow from an ELF object, whose `function` is loaded at `address`.

        `owner_of` gets an instruction's place in the source, and then the places that it was inlined at.
        """
        ranges, flow = read_object(content, function, address)
        for start, size, frames in ranges:
            owner = owner_of(frames)
            if owner is not None:
                owner.add_code(start, size)
        self._flow += [{**_range(start, size), "targets": targets} for start, size, targets in flow]

    def retire(self) -> None:
        """Ends the lifetime of all its address ranges. Call it before their memory is reused, and publish again."""
        now = str(time.monotonic_ns())
        for entry in (*self._code, *self._flow):
            if "address" in entry:
                entry.setdefault("until", now)

    def save(self, path: str | Path) -> None:
        """Writes the file whole or not at all."""
        temporary = Path(f"{path}.{uuid.uuid4().hex}.tmp")
        try:
            temporary.write_text(json.dumps(self._to_json()), encoding="ascii")
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)

    def publish(self) -> None:
        """Hands what is known so far to the recorder, if one runs this program or is attached to it."""
        published.add(self)
        folder = recorder_folder()
        try:
            if folder is not None:
                self.save(folder / f"{self._file}-{os.getpid()}.json")
        except OSError:
            # The recorder has just gone, which must not fail the engine.
            pass

    def _to_json(self) -> dict[str, object]:
        levels = self._levels
        return {
            "format": "tailorprof-dictionary",
            "version": 1,
            **self._header,
            "levels": [{"id": level.id, "components": [c._to_json() for c in level._components]} for level in levels],
            "logs": [log for level in levels for log in level._logs()],
            "tags": [field for level in levels for field in level._tags()],
            "code": self._code,
            "flow": self._flow,
            "spans": self._spans,
            "sources": [{"file": file, "text": text} for file, text in self._sources.items()],
        }


def _range(address: int, size: int) -> dict[str, Any]:
    return {"address": hex(address), "size": size, "pid": os.getpid(), "from": str(time.monotonic_ns())}


def _present(**members: object) -> dict[str, object]:
    return {key: value for key, value in members.items() if value is not None}
