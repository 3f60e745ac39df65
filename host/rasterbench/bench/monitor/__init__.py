"""A CRT monitor that sees only volts and the deflection pins. See docs/monitor.md."""

from .afc import Afc
from .mask import SlotMask
from .monitor import Monitor
from .raster import Raster

__all__ = ["Afc", "Monitor", "Raster", "SlotMask"]
