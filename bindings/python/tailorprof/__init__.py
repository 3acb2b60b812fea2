"""Dictionaries for engines that are written in Python, and profiles of a notebook's cell or its Spark session."""

from ._command import ProfilerError
from ._dictionary import Component, Dictionary, Level
from ._object_code import Frame
from ._process import profile
from ._profile import Profile
from ._spark import spark

__all__ = ["Component", "Dictionary", "Frame", "Level", "Profile", "ProfilerError", "profile", "spark"]
