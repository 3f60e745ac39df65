"""Keeps one mode running, as the settings choose."""

import gc

from rb import TYPE_CHECKING, lazy
from rb.built import HAS_SMALL_HEAP
from rb.hw import arena, halt
from rb.hw.arena import ARENA, WHOLE
from rb.hw.port import NO_LOCK, held
from rb.modes.generator import Generator, modulator
from rb.timing.standards import STANDARDS
from rb.values import Refused

if TYPE_CHECKING:
    from rb.modes.calibration import Calibration
    from rb.modes.processor import Processor
    from rb.picture.caption import Caption
    from rb.values import Settings


class Instrument:
    def __init__(self, settings: "Settings") -> None:
        self.settings = settings
        self.caption: Caption | None = None
        self.shown = self._to_show()
        self.running = False
        # `restart` makes it.
        self.mode: Generator | Processor | Calibration = None  # type: ignore[assignment]

    def _to_show(self) -> "Settings":
        """What the mode is given. A page of the menu takes the place of any source."""
        shown = dict(self.settings)
        shown["caption"] = self.caption
        if self.caption and self.caption.is_page:
            shown["source"], shown["pattern"] = "internal", "black"
        return shown

    def stop(self) -> None:
        self.running = False
        halt.halt()
        if self.mode:
            self.mode.stop()

    def drop_mode(self) -> None:
        """Stops, and frees the mode's heap. `restart` or `apply` must follow."""
        self.stop()
        if self.mode:
            WHOLE.clear(0, min([len(WHOLE.view)] + [place[0] for place in held.values()]))
        self.mode = None  # type: ignore[assignment]
        lazy.forget()
        gc.collect()

    def restart(self) -> None:
        """Starts the signal afresh, with a vertical interval."""
        self.drop_mode()
        self.shown = shown = self._to_show()
        if HAS_SMALL_HEAP:
            arena.keep_hole(shown["source"] != "external")
        if shown["source"] == "external":
            # Loaded on first use, which keeps the start quick.
            # Its 12 kB of code go first, before smaller modules break up the largest hole.
            from rb.lock import line  # noqa: F401
            from rb.modes.processor import Processor

            self.mode = Processor(WHOLE, shown)
        elif shown["source"] == "calibration":
            from rb.modes.calibration import Calibration

            self.mode = Calibration(ARENA, shown)
        elif shown["output"] != "composite":
            from rb.modes.rgb_generator import RgbGenerator

            self.mode = RgbGenerator(ARENA, shown)
        else:
            self.mode = Generator(ARENA, shown)
        self.mode.start(shown, modulator(shown).blank_code)
        self.running = True

    def apply(self, settings: "Settings", caption: "Caption | None" = None, redraw: bool = False) -> None:
        """Returns once the new settings are on the screen."""
        if NO_LOCK and settings["source"] == "external":
            raise Refused("source=external cannot work here: " + NO_LOCK)
        before, old = self.settings, self.shown
        self.settings, self.caption = settings, caption
        self.shown = new = self._to_show()
        differ = {key for key in new if new[key] != old[key] or (redraw and key == "pattern")}
        timings = [STANDARDS[each["standard"]].timing_name for each in (new, old)]
        try:
            # Each mode takes its blanking code as it starts.
            afresh = differ & {"source", "scan", "output", "dac.trim"}
            if not self.running or afresh or timings[0] != timings[1]:
                self.restart()
            elif differ:
                self.mode.apply(new, differ)
        except MemoryError:
            self._restart_or_go_back(before)

    def _restart_or_go_back(self, before: "Settings") -> None:
        """A restart needs less memory than a change, which holds the old picture and the new."""
        try:
            self.restart()
        except MemoryError:
            self.settings, self.caption = before, None
            self.restart()
            raise Refused("the Pico has too little free memory for these settings: try again")
