"""The mode `source=calibration`: the signal of JPS5946158 that shows a monitor's AFC on its own screen.

Lines are H - delta in one field and H + delta in the next, and each has a mark in its middle. The sync
goes through the corrector, so the two fields' marks merge when the corrector matches the monitor.
"""

from array import array

from micropython import const

from rb import TYPE_CHECKING, lazy
from rb.built import PINS
from rb.hw import dma, outputs, pool, script
from rb.modes.internal import Internal
from rb.systems import jitter
from rb.timing import plan, sync

if TYPE_CHECKING:
    from rb.values import Settings

# The sync words start one pin lower here, so that the DAC's top bit makes the mark.
_MARK = const(1)
_PINS = const(4)
_MARK_S = 0.3e-6
_MOST_SHIFT_S = 8e-6  # There is no burst to protect.
_FIELD_BYTES = const(5632)  # 313 lines of four words, and an interval's more
_MOST_SETTLING_FRAMES = const(8)


class Mode(Internal):
    def __init__(self, settings: "Settings") -> None:
        super().__init__(settings, lazy.load_each("timing.standards").raster_of(settings["standard"]))
        self._state = pool.take(4 * jitter.WORDS, 4, True)
        self._corrector = pool.Words(self._state.address)
        # Two frames: the one that plays, and the next.
        self._track, self._words = script.Track(4, 2, 2), pool.take(4 * _FIELD_BYTES)
        self._spare = 0

    def start(self) -> None:
        raster, colours = self.raster, lazy.load("rb.outputs.modulator").modulator(self.settings)
        samples = outputs.dac_samples(colours.standard.sample_ticks, colours.blank_code)
        self._switch()
        free = outputs.start(raster.clock, raster.high_bits, samples, _PINS, PINS["csync"] - 1)
        outputs.start_trigger(free, raster.clock)
        dma.outrank_cpu()
        script.start(self._track.first_entry())
        outputs.SYNC.enable()

    def apply(self, settings: "Settings", differ: set[str]) -> None:
        self.settings = settings
        self._switch()

    def measurements(self) -> dict[str, float]:
        measured = super().measurements()
        measured["limited"] = jitter.limited(self._corrector)
        return measured

    def _length(self, line: int, frame_lines: int) -> int:
        is_long = (line - self._switch_line) % frame_lines >= frame_lines // 2
        return self.raster.line_ticks + (self._delta if is_long else -self._delta)

    def _shifts(self, frame_lines: int) -> "array[int]":
        """Of each line's sync, once the corrector has settled on the repeating frame."""
        shifts = array("h", bytes(2 * frame_lines))
        if self.settings["jitter.enabled"]:
            raster, settings, state = self.raster, self.settings, self._state.view
            line_s = raster.line_ticks / raster.tick_hz
            jitter.tune(self._corrector, settings, line_s, raster.ticks(_MOST_SHIFT_S))
            jitter.correct(state, raster.line_ticks << 8, 0)
            slow_frames = 6 * settings["jitter.alpha"] * settings["jitter.t"] / (frame_lines * line_s)
            for _ in range(2 + min(int(slow_frames), _MOST_SETTLING_FRAMES)):
                for line in range(frame_lines):
                    shifts[line] = jitter.correct(state, self._length(line, frame_lines) << 8, frame_lines)
        return shifts

    def _switch(self) -> None:
        raster = self.raster
        self._delta = max(raster.ticks(self.settings["calibration.delta_ns"] * 1e-9), 1)
        self._switch_line: int = raster.pulses_a_group // 2 + self.settings["calibration.line"]
        fields = [plan.Field(raster, self.settings, number, moved=False) for number in range(2)]
        frame_lines = fields[0].lines + fields[1].lines
        shifts = self._shifts(frame_lines)
        high, mark_ticks = raster.high_bits << 1, raster.ticks(_MARK_S)
        line_sync = sync.word(sync.HDRIVE << 1, raster.sync_ticks)
        mark = sync.word(high | _MARK, mark_ticks)
        self._spare ^= 1
        for number, field in enumerate(fields):
            first = offset = (2 * self._spare + number) * _FIELD_BYTES
            interval = sync.spans(
                raster,
                sync.interval_changes(raster, field, field.interval_lines),
                field.interval_lines * raster.line_ticks,
            )
            for row in range(field.lines):
                line = field.first_line + row
                own = self._length(line, frame_lines)
                length = own + shifts[(line + 1) % frame_lines] - shifts[line]
                if row < field.interval_lines:
                    words = _interval_line(interval, raster.line_ticks, length, cue=row == 0)
                elif row < raster.blank_lines:
                    words = [line_sync, sync.word(high, length - raster.sync_ticks)]
                else:
                    at = own // 2 - shifts[line]
                    after = length - at - mark_ticks
                    words = [line_sync, sync.word(high, at - raster.sync_ticks), mark, sync.word(high, after)]
                self._words.put(offset, words)
                offset += 4 * len(words)
            fifo, ctrl = outputs.SYNC.tx_fifo, script.feed_ctrl(outputs.SYNC.tx_request)
            trigger = sync.broad_trigger_words(raster, field)
            steps: list[script.Step] = [
                (trigger, outputs.TRIGGER.tx_fifo, len(trigger), script.feed_ctrl(dma.UNPACED)),
                (self._words.address + first, fifo, (offset - first) // 4, ctrl),
            ]
            self._track.add(steps, self._track.mailbox)
        self._track.switch()


def _interval_line(spans: list[tuple[int, int]], line_ticks: int, length: int, cue: bool) -> list[int]:
    """Takes one line from the front of `spans`. Its longest span makes up the change in length."""
    line = []
    left = line_ticks
    while left:
        line.append(spans.pop(0))
        left -= line[-1][1]
    longest = line.index(max(line, key=lambda span: span[1]))
    return [
        sync.word(
            bits << 1 | (sync.CUE_TRIGGER if cue and index == 0 else 0),
            ticks + (length - line_ticks) * (index == longest),
        )
        for index, (bits, ticks) in enumerate(line)
    ]
