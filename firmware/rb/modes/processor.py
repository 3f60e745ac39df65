"""The mode `source=external`: sets the line interrupt's stages up, and reports on them."""

from micropython import const

from rb import TYPE_CHECKING, lazy
from rb.built import PINS
from rb.hw import capture, dma, outputs, pins, pool, pwm, script
from rb.hw.port import sleep_ms
from rb.hw.port.interrupt import Interrupt
from rb.lock import diagnosis, line, pll, separator, slots, templates, timebase
from rb.systems import countdown, jitter, steering
from rb.timing import plan
from rb.values import Integer, Refused, is_interlaced, parse_pairs

if TYPE_CHECKING:
    from rb.timing.raster import Clock
    from rb.values import Settings

_FROM = Integer("from", 0, 0, 1 << 29, "The number of the first line wanted.")
_STAGES = (line, separator, pll, countdown, slots, jitter, steering)
# The longer log takes 16 kB, beside the 68 kB that the rest needs.
_LOG_LINES = 8192 if pool.SIZE >= 86_000 else 2048
_RING_BYTES = const(256)
_STATUS_LINES = const(1050)
_TIMEBASE_LINES = min(1024, _LOG_LINES // 4)
_SETTLING_LINES = const(64)
_A_FIELD_MS = const(21)
_TOO_FAST = "%s is for sources of 15 to 16.5 kHz, and this one has %.1f"

# The clocks of a line and the half lines of a field, if the mode last stopped on a faster source.
_last_pairs: list[int] = []


class Mode:
    """It has the interface of `rb.modes.internal.Internal`."""

    def __init__(self, settings: "Settings") -> None:
        self._settings, standards = settings, lazy.load_each("timing.standards")
        self._is_composite = settings["output"] == "composite"
        self._raster = standards.raster_of(settings["standard"], None if self._is_composite else False)
        self.clock: Clock = standards.LOCK_CLOCK
        # With no source it runs at the generator's rate.
        is_standard = settings["raster"] == "standard" and not settings["rate_offset"]
        own = self._raster if is_standard else plan.raster_of(settings)
        self._own_length: int = round(own.line_ticks / own.tick_hz * self.clock.system_hz)
        self._own_half_lines, self._negative = own.field_half_lines(is_interlaced(settings)), own.negative
        # The times of the input's edges, and a word that DMA may spoil.
        self._ring = pool.take(_RING_BYTES + 4, _RING_BYTES, True)
        states = [pool.Words(pool.take(4 * stage.WORDS, 4, True).address) for stage in _STAGES]
        self._line, self._separator, self._pll, self._countdown, self._slots = states[:5]
        self._jitter, self._steering = states[5:]
        self._blocks = pool.take(slots.SLOTS * (slots.BLOCK_BYTES + slots.DATA_BYTES), 16, True).address
        self._templates, self._plain = pool.take(templates.SET_BYTES), pool.take(templates.PLAIN_BYTES)
        self._log = pool.take(2 * _LOG_LINES, 4, True)
        self._interrupt = Interrupt()

    def start(self) -> None:
        raster, ring, blocks, hz = self._raster, self._ring.address, self._blocks, self.clock.system_hz
        delay = capture.FILTER_CLOCKS + round(lazy.load("rb.parts").INPUT_DELAY_S * hz)
        # A trimmed modulator and the templates' code do not fit in the heap together.
        colours = lazy.load("rb.outputs.modulator").modulator(self._settings)
        samples = outputs.dac_samples(colours.standard.sample_ticks, colours.blank_code * self._is_composite)
        colours = None
        lazy.forget()
        separator.start(self._separator, ring, capture.INVERTER)
        stages = self._separator, self._pll, self._countdown, self._slots
        single = self._own_length, self._own_half_lines
        length, half_lines = _last_pairs or single
        if self._own_length < pll.LONGEST_PAIRED:
            single = round(raster.line_ticks / raster.tick_hz * hz), raster.lines_a_frame
        pll.start(self._pll, single[0], delay, self._log.address, _LOG_LINES, self._steering.address)
        line.retune(stages, length)
        lengths = single[1], half_lines if self._is_paired() else 2 * raster.lines_a_frame
        countdown.start(self._countdown, lengths, raster.pulses_a_group)
        feed_ctrl = script.feed_ctrl(outputs.SYNC.tx_request)
        slots.start(self._slots, blocks, outputs.SYNC.tx_fifo, feed_ctrl, script.JUMP, pwm.LEVEL_AND_TOP)
        sync_clocks = round(raster.sync_ticks / raster.tick_hz * hz)
        slots.shape(self._slots, raster.high_bits, sync_clocks, self._plain.address + templates.PLAIN_PAIR)
        registers = pwm.CLOCK_COUNT, capture.EDGE_POINTER, script.NEXT_BLOCK, capture.LINE_FLAGS
        line.start(self._line, registers, stages)
        templates.build(self._plain, raster, self._settings, plain=True)
        self._configure(self._settings, set(self._settings))
        self._fill_free_running()

        free = outputs.start(self.clock, raster.high_bits, samples, slots.PINS)
        for name in () if self._is_composite else ("gate", "clamp"):
            pins.release(PINS[name])  # On the RGB board these are blue's.
        outputs.set_polarities(self._negative)
        dma.outrank_cpu()
        capture.start(free, ring, self._line.address + 4 * line.LINE_TIME, ring + _RING_BYTES)
        self._interrupt.start(line.on_line, self._line.address)
        script.start(blocks)
        outputs.SYNC.enable()

    def stop(self) -> None:
        self._interrupt.stop()
        _last_pairs[:] = (pll.free_length(self._pll) // 2, self._free_half_lines()) * self.outruns_raster()

    def _is_paired(self) -> int:
        return self._pll[pll.PAIRED]

    def _free_half_lines(self) -> int:
        return countdown.free_length(self._countdown)

    def outruns_raster(self) -> bool:
        return bool(self._is_paired()) and abs(pll.free_length(self._pll) / self._own_length - 2) > 0.1

    def check(self, settings: "Settings") -> None:
        if settings["source"] == "external" and settings["jitter.enabled"] > self._settings["jitter.enabled"]:
            self._refuse_pairs("jitter correction")

    def _refuse_pairs(self, what: str) -> None:
        if self._is_paired():
            raise Refused(_TOO_FAST % (what, self._line_hz() / 1000))

    def vacate(self) -> bool:
        return False

    def _fill_free_running(self) -> None:
        """Writes the list to its end and round again, so that every slot leads back to the first."""
        idle = pll.free_length(self._pll) << 9 | 256
        for _ in range(slots.SLOTS):
            slots.write(self._slots.address, idle, 0, 100)
        self._slots[slots.NEXT_BLOCK] = self._blocks
        for _ in range((self._free_half_lines() >> self._is_paired()) + 1):
            interval = countdown.count(self._countdown.address, -1, 0)
            slots.write(self._slots.address, idle, interval, self._countdown[countdown.NEXT_TRIGGER])

    def apply(self, settings: "Settings", differ: set[str]) -> None:
        self._configure(settings, differ)
        sleep_ms(_A_FIELD_MS)

    def _configure(self, settings: "Settings", differ: set[str]) -> None:
        if "vertical" in differ:
            countdown.choose(self._countdown, settings["vertical"], self._raster.lines_a_frame)
            separator.hurry(self._separator, settings["vertical"] == "direct")
        self._settings, line_s = settings, self._raster.line_ticks / self._raster.tick_hz
        jitter.tune(self._jitter, settings, line_s)
        moves = settings["erase"] > 1 or settings["moire.harmonic"] > 0
        if settings["jitter.enabled"]:
            # A moved trigger may be half a line either way, and `direct` has it three or four lines late.
            trigger = range(-1 - moves, 2 + moves + (7 + 2 * moves) * (settings["vertical"] == "direct"))
            steering.tune(self._steering, settings, line_s, jitter.MOST_SHIFT, trigger)
        slots.expect_steering(self._slots, settings["jitter.enabled"])
        pll.use_corrector(self._pll, self._jitter.address if settings["jitter.enabled"] else 0)
        if any(key in differ for key in plan.KEYS):
            # Unmoved fields stand in while the templates are written again.
            slots.use_templates(self._slots, self._plain.address, 2, False)
            sleep_ms(1)
            fields = moves and templates.build(self._templates, self._raster, settings)
            countdown.leave_room(self._countdown, moves)
            if moves:
                slots.use_templates(self._slots, self._templates.address, fields, True)

    def _recent(self) -> tuple[int, int, int]:
        """The first of the source's last slots in the log, their number, and their clocks."""
        logged = pll.counts(self._pll)[2]
        lines = min(logged - _SETTLING_LINES, _STATUS_LINES)
        if lines < 1 or not pll.locked(self._pll):
            return 0, 1, pll.free_length(self._pll)
        first = (logged - lines) % _LOG_LINES
        return (
            first,
            lines,
            timebase.total_clocks(self._log.address, _LOG_LINES - 1, first, lines),
        )

    def _line_hz(self) -> float:
        _, count, clocks = self._recent()
        return self.clock.system_hz / clocks * (count << self._is_paired())

    def field_s(self) -> float:
        return (
            (sum(countdown.source_fields(self._countdown)) / 2 or self._free_half_lines())
            / 2
            / self._line_hz()
        )

    def state(self) -> tuple[bool, float, bool, int, int]:
        """Lock, lines a field, interlace, losses and resets: quick to read, and each change is an event."""
        last, before = countdown.source_fields(self._countdown)
        losses = pll.counts(self._pll)[1]
        locked = pll.locked(self._pll) and countdown.has_learnt(self._countdown)
        return locked, (last + before) / 4, bool(last & before & 1), losses, countdown.resets(self._countdown)

    def why_unlocked(self, is_locked: bool = False) -> str:
        """`is_locked` is what `state` says, which rides through a trigger or two in the wrong place."""
        if is_locked:
            return "why=field-length-has-changed" if countdown.has_missed(self._countdown) else ""
        ring, lines = self._ring.view[:_RING_BYTES], countdown.seen_lines(self._countdown)
        return diagnosis.diagnose(ring, self.clock.system_hz, pll.locked(self._pll), lines)

    def measurements(self) -> dict[str, float]:
        first, lines, clocks = self._recent()
        span = timebase.error_span_clocks(self._log.address, _LOG_LINES - 1, first, lines, clocks)
        return {
            "line_hz": self.clock.system_hz / clocks * (lines << self._is_paired()),
            "jitter_ns": round(span * 1e9 / self.clock.system_hz) if lines > 1 else 0,
            "false_pulses": separator.false_pulses(self._separator),
            "missed_pulses": pll.counts(self._pll)[0],
            "limited": jitter.limited(self._jitter),
            "late": line.late_lines(self._line),
        }

    def timebase(self, words: list[str]) -> tuple[str, memoryview]:
        """The source's line lengths from the given line on. With none, or one that is gone, the newest."""
        first = parse_pairs((_FROM,), words).get("from")
        if not pll.locked(self._pll):
            raise Refused("there is no line timing to read: the input has no sync to lock to")
        self._refuse_pairs("the log of line timing")
        logged = pll.counts(self._pll)[2]
        if first is None or not logged - _LOG_LINES + _TIMEBASE_LINES < first <= logged:
            first = max(logged - _TIMEBASE_LINES, min(_SETTLING_LINES, logged))
        index = first % _LOG_LINES
        lines = min(logged - first, _TIMEBASE_LINES, _LOG_LINES - index)
        text = "clock_hz=%d first=%d next=%d" % (self.clock.system_hz, first, first + lines)
        return text, self._log.view[2 * index : 2 * (index + lines)]
