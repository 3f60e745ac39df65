"""The two streams at the pads: outside levels on their way in, and the trace on its way out."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rasterbench.bench.chip.core import Core
from rasterbench.bench.chip.state import GPIOS, NEVER
from rasterbench.bench.trace import PinTrace
from rasterbench.errors import RasterbenchError

Item = TypeVar("Item", bound=np.generic)


def _joined(pieces: list[NDArray[Item]], item: type[Item]) -> NDArray[Item]:
    return pieces[0] if len(pieces) == 1 else np.concatenate([np.empty(0, item), *pieces])


class InputQueue:
    def __init__(self, core: Core) -> None:
        self._core = core
        # Compiled code reads these two by address.
        self._times_s: NDArray[np.float64] = np.empty(0)
        self._events: NDArray[np.uint8] = np.empty(0, np.uint8)
        self._last_s = [-np.inf] * GPIOS

    def extend(self, gpio: int, times_s: ArrayLike, levels: ArrayLike) -> None:
        new_s, high = np.asarray(times_s, np.float64), np.asarray(levels) != 0
        if not 0 <= gpio < GPIOS:
            raise RasterbenchError(f"there is no GP{gpio}: the pins are 0 to {GPIOS - 1}")
        if new_s.ndim != 1 or new_s.shape != high.shape:
            raise RasterbenchError(f"GP{gpio} needs one level for each time")
        if not np.isfinite(new_s).all() or (np.diff(new_s, prepend=self._last_s[gpio]) < 0).any():
            raise RasterbenchError(f"the times for GP{gpio} must be finite, and must not go backwards")
        if not new_s.size:
            return
        self._last_s[gpio] = new_s[-1]
        taken = self._core.state["inputs"]["taken"]
        all_s = np.concatenate([self._times_s[taken:], new_s])
        events = np.concatenate([self._events[taken:], (high + 2 * gpio).astype(np.uint8)])
        order = np.argsort(all_s, kind="stable")
        self._queue(all_s[order], events[order])

    def drop(self, gpio: int) -> None:
        kept = self._events // 2 != gpio
        kept[: self._core.state["inputs"]["taken"]] = False
        self._last_s[gpio] = -np.inf
        self._queue(self._times_s[kept], self._events[kept])

    def _queue(self, times_s: NDArray[np.float64], events: NDArray[np.uint8]) -> None:
        self._times_s, self._events = times_s, events
        inputs = self._core.state["inputs"]
        inputs["times_s"], inputs["events"] = times_s.ctypes.data, events.ctypes.data
        inputs["count"], inputs["taken"] = events.size, 0
        self._core.refresh()


class Recorder:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._trace = core.state["trace"]
        self._times_s: list[NDArray[np.float64]] = []
        self._levels: list[NDArray[np.uint32]] = []
        self._start_s = 0.0
        self._initial = 0
        self._trace["times_s"][0] = -np.inf
        self._trace["open_clock"] = -NEVER
        self._trace["count"] = 1

    @property
    def recording(self) -> bool:
        return bool(self._trace["recording"])

    @recording.setter
    def recording(self, recording: bool) -> None:
        self._trace["recording"] = recording
        self._core.refresh()  # records what has changed meanwhile

    def drain(self) -> None:
        """Makes room in the record. A change at the present moment stays, as it may yet be undone."""
        times_s, levels, count = self._trace["times_s"], self._trace["levels"], int(self._trace["count"])
        past = count - int(times_s[count - 1] >= self._core.time_s)
        if past > 1:
            self._times_s.append(times_s[1:past].copy())
            self._levels.append(levels[1:past].copy())
            levels[0] = levels[past - 1]
            times_s[1], levels[1] = times_s[count - 1], levels[count - 1]
            self._trace["count"] = 1 + count - past

    def take(self) -> PinTrace:
        self.drain()
        times_s, levels = _joined(self._times_s, np.float64), _joined(self._levels, np.uint32)
        trace = PinTrace(self._start_s, self._core.time_s, self._initial, times_s, levels)
        self._times_s, self._levels = [], []
        self._start_s, self._initial = trace.end_s, int(self._trace["levels"][0])
        return trace
