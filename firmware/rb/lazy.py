"""Gives the heap back from modules that are imported on first use. Together they would fill it."""

import sys

_resident: list[str] = []


def keep_loaded() -> None:
    """Whatever is imported by now stays."""
    _resident.extend(sys.modules)


def forget() -> None:
    """The collector may have the others, once no object of theirs is in use."""
    if _resident and len(sys.modules) > len(_resident):
        for name in [name for name in sys.modules if name.startswith("rb.") and name not in _resident]:
            del sys.modules[name]
            package, _, leaf = name.rpartition(".")
            if package in _resident:
                delattr(sys.modules[package], leaf)
