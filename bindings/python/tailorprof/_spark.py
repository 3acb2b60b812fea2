"""Records a Spark session that is already running."""

from __future__ import annotations

import os
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Iterator

from ._command import ProfilerError, run
from ._profile import Profile

PLUGIN = "tailorprof.spark.ProfilerPlugin"
AT_START = 'Start Spark with the settings that "tailorprof spark --print-conf" prints.'

_plugins: dict[Any, Any] = {}


def _context_of(session: Any) -> Any:
    if type(session).__module__.startswith("pyspark.sql.connect"):
        raise ProfilerError(f"A Spark Connect session runs its queries in the server. {AT_START}")
    context = getattr(session, "sparkContext", session)
    if getattr(context, "_jsc", None) is None:
        raise ProfilerError("Give a SparkSession that is running.")
    return context


def _jar_for(context: Any) -> str:
    jvm = context._jvm
    core = context._jsc.getClass().getProtectionDomain().getCodeSource().getLocation().toURI()
    home = Path(jvm.java.io.File(core).getPath()).parent.parent
    return run("spark", "--print-jar", SPARK_HOME=str(home))[0].strip()


def _plugin_for(context: Any, jar: str | Path | None) -> Any:
    # Once for each JVM: py4j remembers methods by their class's name, so it cannot call a second copy.
    if context._gateway not in _plugins:
        jvm = context._jvm
        urls = context._gateway.new_array(jvm.java.net.URL, 1)
        urls[0] = jvm.java.io.File(os.path.abspath(jar or _jar_for(context))).toURI().toURL()
        loader = jvm.java.net.URLClassLoader(urls, context._jsc.getClass().getClassLoader())
        _plugins[context._gateway] = loader.loadClass(PLUGIN).newInstance()
    return _plugins[context._gateway]


def _start(context: Any, jar: str | Path | None, settings: dict[str, str]) -> Any:
    recorder = _plugin_for(context, jar).lateStart()
    if recorder is None:
        raise ProfilerError(f"This JVM cannot load the profiler while it runs, which needs Java 9 or later. {AT_START}")
    obstacle = recorder.start(context._jsc.sc(), settings)
    if obstacle is not None:
        raise ProfilerError(f"The profiler cannot start: {obstacle}.")
    return recorder


def _explain(error: Exception) -> str:
    # An error of py4j has a whole Java stack for its text.
    return str(error) if isinstance(error, ProfilerError) else f"{getattr(error, 'java_exception', error)}. {AT_START}"


@contextmanager
def spark(
    session: Any,
    output: str | Path | None = None,
    *,
    show: str | None = "page",
    jar: str | Path | None = None,
    **settings: object,
) -> Iterator[Profile]:
    """Profiles what the session runs inside the block. If it cannot, it says why and the block runs all the same.

    `show` is "page", "text" or None, and outside a notebook the page is shown as text. `jar` is one that was built
    elsewhere. Further arguments are spark.tailorprof.* settings, such as frequency=499.
    """
    profile = Profile(output)
    files = str(profile._folder / "files")
    named = {f"spark.tailorprof.{name}": str(value) for name, value in {**settings, "dir": files}.items()}

    def finish(recorder: Any) -> None:
        recorder.stop()
        run("spark", "--collect", files, "-o", str(profile.path))

    with profile._around_block(lambda: partial(finish, _start(_context_of(session), jar, named)), show, _explain):
        yield profile
