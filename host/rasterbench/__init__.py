"""Composite video test generator and sync processor on a Raspberry Pi Pico."""

from importlib import import_module
from typing import TYPE_CHECKING

from rasterbench.errors import RasterbenchError

__all__ = ["Device", "RasterbenchError", "build_uf2", "discover", "flash", "measure_file", "simulate"]

if TYPE_CHECKING:
    from rasterbench.bench.simulate import simulate
    from rasterbench.device import Device
    from rasterbench.discovery import discover
    from rasterbench.flashing import flash
    from rasterbench.measure import measure_file
    from rasterbench.uf2 import build_uf2
else:
    _MODULES = {
        "Device": "device",
        "build_uf2": "uf2",
        "discover": "discovery",
        "flash": "flashing",
        "measure_file": "measure",
        "simulate": "bench.simulate",
    }

    def __getattr__(name: str) -> object:
        """Imports on first use, so that a command pays only for what it needs."""
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if _MODULES[name].startswith(("bench.", "measure")):
            from rasterbench.extras import require_sim

            require_sim(name)
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
