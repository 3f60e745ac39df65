"""A virtual Pico on its board, set up over the serial port, with probes on its pins."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rasterbench import firmware_tables
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.trace import PinTrace, Wire
from rasterbench.bench.video_output import DEFAULT_RATE_HZ, VideoOutput
from rasterbench.board import load_board
from rasterbench.device import Value, set_request

WIRES = ("csync", "hdrive", "vtrig", "voffset", "shutter", "sync_in")

_SPAN_S = 2e-3  # Small enough for its pin changes to stay in the processor's cache.
_FRONT_PORCH_S = 1.5e-6
_RESTART_PAUSE_S = 0.5e-3  # RESTART keeps the pins still for longer than this.
_PIO_MACHINES = 4


@dataclass(frozen=True)
class Capture:
    """The output volts and the pins over a span of time, which starts at zero."""

    volts: NDArray[np.float32]
    rate_hz: float
    wires: dict[str, Wire]


class Rig:
    """Time zero is the start of the front porch before line 1 of field 1, with the settings in effect."""

    def __init__(self, settings: Mapping[str, Value] | None = None, *, dma_delay_clocks: int = 0) -> None:
        self.board = load_board()
        self.gpios: dict[str, int] = {name: getattr(self.board.pins, name) for name in WIRES}
        self.pico = VirtualPico(dma_delay_clocks=dma_delay_clocks)
        try:
            self._start(settings)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.pico.close()

    def _start(self, settings: Mapping[str, Value] | None) -> None:
        chip = self.pico.chip
        chip.record_pins = False
        if settings:
            self.pico.request(set_request(settings))
        self.settings = dict(pair.split("=") for pair in self.pico.request("GET").split()[1:])
        chip.record_pins = True
        self.pico.request("RESTART")
        # PIO 0 drives the pins. The machines of PIO 1 wait on their FIFOs by design.
        for machine in range(_PIO_MACHINES):
            chip.watch_stalls(0, machine)
        restarted_s = chip.time_s - _RESTART_PAUSE_S
        self.pico.run(_RESTART_PAUSE_S)
        self._unread = chip.take_trace()
        rises_s = self._unread.wire(self.gpios["hdrive"]).rises_s
        self._zero_s = self._read_to_s = float(rises_s[rises_s > restarted_s][0]) - _FRONT_PORCH_S

    @property
    def field_s(self) -> float:
        """How long a field of the chosen standard lasts."""
        timing = firmware_tables.load("rb.standards").STANDARDS[self.settings["standard"]].timing
        half_lines = timing.field_half_lines(self.settings["scan"] == "interlaced")
        return float(half_lines / 2 * timing.line_ticks / timing.tick_hz)

    @property
    def cycle_fields(self) -> int:
        """How many fields a photograph needs."""
        table = firmware_tables.load("rb.settings")
        parsed = table.changed(table.defaults(), [f"{key}={value}" for key, value in self.settings.items()])
        return int(firmware_tables.load("rb.plan").cycle_fields(parsed))

    @property
    def elapsed_s(self) -> float:
        """How much of the run has been read."""
        return self._read_to_s - self._zero_s

    @property
    def stalls(self) -> int:
        return self.pico.chip.stall_count

    def traces(self, duration_s: float) -> Iterator[PinTrace]:
        """The next stretch of the run, in consecutive pieces whose time starts at zero.

        It begins where the last stretch ended, so it includes what happened during any request between.
        """
        zero_s, end_s = self._read_to_s, self._read_to_s + duration_s
        while self._read_to_s < end_s:
            if self._unread.end_s <= self._read_to_s:
                self.pico.run(_SPAN_S)
                self._unread = self.pico.chip.take_trace()
            first_s, self._read_to_s = self._read_to_s, min(end_s, self._unread.end_s)
            yield self._unread.between(first_s, self._read_to_s).since(zero_s)

    def capture(self, duration_s: float, *, rate_hz: float | None = DEFAULT_RATE_HZ) -> Capture:
        """The next stretch of the run, whole. With no rate it has the pins alone."""
        probes = Probes(self, rate_hz)
        for trace in self.traces(duration_s):
            probes.write(trace)
        return probes.capture()


class Probes:
    """Collects consecutive traces into a capture."""

    def __init__(self, rig: Rig, rate_hz: float | None = DEFAULT_RATE_HZ) -> None:
        self._gpios = rig.gpios
        self._output = VideoOutput(rig.board, rate_hz) if rate_hz else None
        self._volts = [np.empty(0, np.float32)]
        self._spans: dict[str, list[Wire]] = {name: [] for name in WIRES}

    def write(self, trace: PinTrace) -> None:
        if self._output:
            self._volts.append(self._output.feed(trace))
        slow = trace.only(self._gpios.values())
        for name, gpio in self._gpios.items():
            self._spans[name].append(slow.wire(gpio))

    def capture(self) -> Capture:
        wires = {name: Wire.join(each) for name, each in self._spans.items()}
        return Capture(np.concatenate(self._volts), self._output.rate_hz if self._output else math.nan, wires)
