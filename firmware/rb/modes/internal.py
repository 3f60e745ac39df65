"""What the modes that keep their own time have in common."""

from rb import TYPE_CHECKING
from rb.timing.raster import Raster
from rb.values import Refused, is_interlaced

if TYPE_CHECKING:
    from rb.values import Settings


class Internal:
    def __init__(self, settings: "Settings", raster: Raster) -> None:
        self.settings, self.raster, self.clock = settings, raster, raster.clock

    def start(self) -> None:
        """Takes its buffers from the pool, and starts the signal."""
        raise NotImplementedError

    def apply(self, settings: "Settings", differ: set[str]) -> None:
        """Changes what the keys in `differ` call for, while the signal runs."""
        raise NotImplementedError

    def stop(self) -> None:
        """Lets go of what halting the hardware does not."""

    def vacate(self) -> bool:
        """Keeps clear of the files that the pool holds. Returns whether that took the picture away."""
        return False

    def outruns_raster(self) -> bool:
        """Whether it follows a faster source, so that the generator's rate could harm the monitor."""
        return False

    def check(self, settings: "Settings") -> None:
        """Refuses settings that cannot work with what it is doing now."""

    def _half_lines(self) -> int:
        return self.raster.field_half_lines(is_interlaced(self.settings))

    def field_s(self) -> float:
        return self.raster.field_ticks(is_interlaced(self.settings)) / self.raster.tick_hz

    def state(self) -> tuple[bool, float, bool, int, int]:
        return True, self._half_lines() / 2, bool(self._half_lines() & 1), 0, 0

    def measurements(self) -> dict[str, float]:
        return {"line_hz": self._half_lines() / 2 / self.field_s()}

    def why_unlocked(self, is_locked: bool = False) -> str:
        return ""

    def timebase(self, words: list[str]) -> tuple[str, memoryview]:
        raise Refused("there is no line timing to read: set source=external")
