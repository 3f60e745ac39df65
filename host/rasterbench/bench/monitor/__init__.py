"""A CRT monitor that sees only volts and the deflection pins. See docs/inside/monitor.md.

Imports `trace` and `board`, and never the chip or the firmware.
"""

from .afc import EXAMPLE_AFCS, Afc, example_afc
from .framing import Framing
from .mask import SlotMask
from .monitor import Monitor
from .multiscan import Geometry
from .raster import Raster

__all__ = ["EXAMPLE_AFCS", "Afc", "Framing", "Geometry", "Monitor", "Raster", "SlotMask", "example_afc"]
