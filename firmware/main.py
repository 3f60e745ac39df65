# rasterbench: starts the video at power-up. On CircuitPython this is code.py.
import rb.hw.pool  # noqa: F401 - first, while the heap is in one piece
from rb import lazy

lazy.keep(lazy.APP)
lazy.load_each("names")
lazy.load_each("values hw.dma hw.halt timing.plan control.settings control.commands hw.clock", lazy.APP)
lazy.load_each("modes.instrument control.protocol hw.port.switches app", lazy.APP).App().serve()
