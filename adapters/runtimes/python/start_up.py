"""Runs as sitecustomize. Once the program has imported a module, it installs the hook that lies beside this file."""

from __future__ import annotations

import importlib
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any

FOLDER = os.path.dirname(__file__)


def note(**fact: object) -> None:
    """No file stays open, so a fork and a program that closes descriptors are safe."""
    import json

    try:
        with open(os.path.join(FOLDER, "facts", str(os.getpid())), "a", encoding="ascii") as file:
            file.write(json.dumps(fact) + "\n")
    except OSError:
        pass


def _install() -> None:
    try:
        from importlib import util

        spec: Any = util.spec_from_file_location("_tailorprof_hook", os.path.join(FOLDER, "hook", "__init__.py"))
        hook = sys.modules[spec.name] = util.module_from_spec(spec)
        spec.loader.exec_module(hook)
        hook.install(note, FOLDER)
        note(installed=True)
    except Exception as error:
        note(failure=f"{type(error).__name__}: {error}")


class _Watcher:
    """A finder that lets the others find the module, and only adds a step to its loading."""

    def __init__(self, module: str) -> None:
        self._module = module

    def find_spec(self, name: str, path: Any = None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != self._module:
            return None
        finders = (finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in finders)), None)
        loader: Any = spec and spec.loader
        if hasattr(loader, "exec_module") and not isinstance(loader, type):
            execute = loader.exec_module

            def execute_and_install(module: ModuleType) -> None:
                execute(module)
                if module.__name__ == name and self in sys.meta_path:
                    sys.meta_path.remove(self)
                    _install()

            loader.exec_module = execute_and_install
        return spec


def _run_the_programs_own() -> None:
    """This file hides any other sitecustomize."""
    ours = sys.modules.pop(__name__)
    sys.path[:] = [entry for entry in sys.path if entry != FOLDER]
    try:
        importlib.import_module(__name__)
    except ImportError as error:
        if error.name != __name__:
            raise
    finally:
        sys.modules.setdefault(__name__, ours)


try:
    with open(os.path.join(FOLDER, "module.txt"), encoding="utf-8") as _name:
        sys.meta_path.insert(0, _Watcher(_name.read()))
except OSError:
    # The recording has ended, and this process has outlived it.
    pass
_run_the_programs_own()
