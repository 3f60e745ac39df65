"""Keeps one mode running, as the settings choose."""

import gc

from rb import TYPE_CHECKING
from rb.canvas import row_bytes
from rb.generator import Generator, modulator
from rb.hw import halt
from rb.hw.memory import Buffer
from rb.standards import STANDARDS

if TYPE_CHECKING:
    from rb.lock.calibration import Calibration
    from rb.lock.processor import Processor
    from rb.settings import Settings

# A whole PAL frame would leave too little heap. Its patterns share rows.
_NTSC = STANDARDS["ntsc"].timing


class Instrument:
    def __init__(self, settings: "Settings") -> None:
        self.settings = settings
        # Taken once, while the heap is still in one piece.
        self._arena = Buffer(_NTSC.height * row_bytes(_NTSC))
        self.mode: Generator | Processor | Calibration = Generator(self._arena, settings)

    def restart(self) -> None:
        """Starts the signal afresh, with a vertical interval."""
        halt.halt()
        del self.mode
        gc.collect()
        if self.settings["source"] == "external":
            # Loaded on first use, which keeps the start quick.
            from rb.lock.processor import Processor

            self.mode = Processor(self._arena, self.settings)
        elif self.settings["source"] == "calibration":
            from rb.lock.calibration import Calibration

            self.mode = Calibration(self._arena, self.settings)
        else:
            self.mode = Generator(self._arena, self.settings)
        self.mode.start(self.settings, modulator(self.settings).blank_code)

    def apply(self, settings: "Settings") -> None:
        """Returns once the new settings are on the screen."""
        differ = {key for key in settings if settings[key] != self.settings[key]}
        timings = [STANDARDS[each["standard"]].timing for each in (settings, self.settings)]
        self.settings = settings
        if "source" in differ or "scan" in differ or timings[0] is not timings[1]:
            self.restart()
        elif differ:
            self.mode.apply(settings, differ)
