"""A recording that shows itself in a notebook."""

from __future__ import annotations

import html
import json
import shutil
import sys
import tempfile
import weakref
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable, Iterator

from ._command import ProfilerError, run

TEXT_WIDTH = "120"
PAGE_HEIGHT = 820


class Profile:
    """Its file is there once the `with` block has ended. A temporary one goes when this object does."""

    def __init__(self, output: str | Path | None = None) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="tailorprof-"))
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self.path = Path(output).absolute() if output is not None else self._folder / "run.tprof"
        # Why there is no recording. None if there is one.
        self.problem: str | None = "The recording has not ended yet."

    def text(self, *flags: str) -> str:
        """A report with its warnings. It takes the flags of `tailorprof report`, such as "--view", "plan"."""
        return "".join(self._report(*flags))

    def data(self, *flags: str) -> Any:
        """A report as parsed JSON."""
        return json.loads(self._report(*flags, "--format", "json")[0])

    def page(self) -> str:
        """All views as one HTML document."""
        return self._report("--format", "html")[0]

    @contextmanager
    def _around_block(
        self, start: Callable[[], Callable[[], None]], show: str | None, explain: Callable[[Exception], str] = str
    ) -> Iterator[Profile]:
        """`start` returns what ends the recording. Whatever either raises is said, and never reaches the block."""
        finish = None
        try:
            finish = start()
        except Exception as error:
            self.problem = explain(error)
            print(f"tailorprof: {self.problem} The block runs unprofiled.", file=sys.stderr)
        try:
            yield self
        finally:
            if finish is not None:
                try:
                    finish()
                    self.problem = None
                    self._show(show)
                except Exception as error:
                    self.problem = explain(error)
                    print(f"tailorprof: no profile. {self.problem}", file=sys.stderr)

    def _show(self, how: str | None) -> None:
        notebook: Any = sys.modules.get("IPython")
        if how is None:
            return
        if how == "page" and notebook is not None and notebook.get_ipython() is not None:
            sys.modules["IPython.display"].display(self)
        else:
            print(self.text(), end="")

    def _report(self, *flags: str) -> tuple[str, str]:
        if self.problem is not None:
            raise ProfilerError(self.problem)
        return run("report", str(self.path), *flags, COLUMNS=TEXT_WIDTH)

    def __repr__(self) -> str:
        return f"No profile: {self.problem}" if self.problem is not None else self.text()

    def _repr_html_(self) -> str | None:
        if self.problem is not None:
            return None
        # The sandbox keeps the page, and the names in it, away from the notebook.
        frame = f'sandbox="allow-scripts allow-downloads" style="width: 100%; height: {PAGE_HEIGHT}px; border: 0"'
        return f'<iframe title="tailorprof" {frame} srcdoc="{html.escape(self.page())}"></iframe>'
