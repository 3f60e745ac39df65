"""The mode `source=internal`: a pattern, and the sync that goes with it."""

import gc

from rb import TYPE_CHECKING
from rb.built import RESPONSE, VOLTS_PER_CODE
from rb.hw import arena, outputs
from rb.hw.engine import Engine
from rb.hw.port import FRAME_BYTES, held
from rb.hw.pwm import level_and_period
from rb.picture import patterns
from rb.picture.canvas import Canvas, row_bytes, row_numbers
from rb.picture.palette import Modulator, Palette
from rb.picture.segments import BANK_WORDS, Picture, cue_lead_ticks, sequence_fields
from rb.timing import plan, sync
from rb.timing.standards import STANDARDS
from rb.values import Refused

if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from rb.hw.memory import Buffer
    from rb.hw.script import Loop, Track
    from rb.timing.standards import Clock, Standard, Timing
    from rb.values import Settings

_PICTURE_KEYS = ("standard", "pattern", "chroma", "edge_boost", "guns", "caption")
_WINDOW_KEYS = ("window.size", "window.level", "window.colour")


def modulator(settings: "Settings") -> Modulator:
    name = settings["standard"]
    arguments = STANDARDS[name], settings["chroma"] == "six-phase", VOLTS_PER_CODE, RESPONSE[name][0]
    if settings["dac.trim"] == "none":
        return Modulator(*arguments)
    from rb.picture.trimmed import Trimmed

    return Trimmed(*arguments, settings["dac.trim"])


class Internal:
    """A mode that keeps its own time."""

    def __init__(self, settings: "Settings") -> None:
        self.settings = settings
        self.timing = self.standard().timing
        self.clock = self.timing.clock

    def standard(self) -> "Standard":
        return STANDARDS[self.settings["standard"]]

    def stop(self) -> None:
        """Lets go of what halting the hardware does not."""

    def vacate(self, start: int) -> bool:
        """Gives up the frame buffer from this byte on. Returns whether that took the picture away."""
        return False

    def _half_lines(self) -> int:
        return self.timing.field_half_lines(self.settings["scan"] == "interlaced")

    def field_s(self) -> float:
        return self.timing.field_ticks(self.settings["scan"] == "interlaced") / self.timing.tick_hz

    def state(self) -> tuple[bool, float, bool, int, int]:
        return True, self._half_lines() / 2, bool(self._half_lines() & 1), 0, 0

    def measurements(self) -> dict[str, float]:
        return {"line_hz": self._half_lines() / 2 / self.field_s()}

    def why_unlocked(self) -> str:
        return ""

    def timebase(self, words: list[str]) -> str:
        raise Refused("there is no line timing to read: set source=external")


class Generator(Internal):
    def __init__(self, frame: "Buffer", settings: "Settings") -> None:
        super().__init__(settings)
        self._frame = frame
        self.start_outputs: Callable[[Clock, Timing, int, int], int] = outputs.start
        self._engine = Engine(BANK_WORDS, sync.line_words(self.timing))
        self._shown: Picture | None = None
        self._uncovered: array[int] | None = None

    def start(self, settings: "Settings", blank_code: int) -> None:
        picture, wheels = self._draw()
        loops = self._sync_loop(), self._picture_loop(picture, wheels)
        self._engine.start(self.timing, picture.blanking_word("rest"), loops[0], loops[1], self.start_outputs)
        self._shown = picture

    def apply(self, settings: "Settings", differ: set[str]) -> None:
        self.settings = settings
        keys = _PICTURE_KEYS + _WINDOW_KEYS if settings["pattern"] == "window" else _PICTURE_KEYS
        if differ == {"caption"} and self._shown and self._uncovered and not settings["caption"]:
            self._shown.list_lines(self._uncovered, self._frame.address, row_bytes(self.timing))
        elif any(key in differ for key in keys):
            self._show(*self._draw())
        if any(key in differ for key in plan.KEYS):
            self._engine.syncs.switch(self._sync_loop())

    def vacate(self, start: int) -> bool:
        assert self._shown
        if not self._shown.rows or max(self._shown.rows) < start // row_bytes(self.timing):
            return False
        self._evict()
        self._shown.rows, self._uncovered = row_numbers(), None
        return True

    def _show(self, picture: Picture, wheels: "Track | None") -> None:
        self._engine.pictures.switch(self._picture_loop(picture, wheels))
        assert self._shown
        stride = row_bytes(self.timing)
        while self._shown.wheel_rows:
            start = stride * self._shown.wheel_rows.pop()
            self._frame.clear(start, start + stride)
        self._shown = picture

    def _evict(self) -> None:
        assert self._shown
        if self._shown.wheel_rows:
            # Its wheels are in the rows that are about to be drawn over.
            self._show(self._shown, None)
        self._shown.blank()

    def new_picture(self, bank_address: int) -> tuple[Modulator, Picture]:
        colours = modulator(self.settings)
        return colours, Picture(self.standard(), colours, bank_address)

    def draw_pattern(self, name: str, canvas: Canvas) -> None:
        patterns.draw(name, canvas)

    def _draw(self) -> "tuple[Picture, Track | None]":
        gc.collect()
        if arena.ONE_PICTURE and self._shown:
            self._evict()
            self._shown.hide(row_bytes(self.timing))
        colours, picture = self.new_picture(self._engine.bank_address)
        shown_rows = self._shown.rows if self._shown else row_numbers()
        palette = Palette(colours, picture.store_pen)
        frame = self._frame.view
        if self.settings["pattern"] == "uploaded":
            frame = frame[: min([FRAME_BYTES] + [place[0] for place in held.values()])]
        canvas = Canvas(self.standard(), palette, frame, shown_rows, self._evict, self.settings)
        if self.settings["guns"] != "all":
            from rb.picture import guns

            guns.switch(canvas)
        arena.settle()
        self.draw_pattern(self.settings["pattern"], canvas)
        if colours.six_phase:
            for row in canvas.rows:
                colours.six_phase.boost_edges(canvas.row(row), canvas.width, self.settings["edge_boost"])
        track = None
        if canvas.wheels:
            arena.settle()
            # Loaded on first use, which spares the heap.
            from rb.picture import wheels

            drawn = len(canvas.rows)
            track = wheels.build(canvas, self._frame, picture, self._engine.syncs)
            picture.wheel_rows = list(canvas.rows[drawn:])
        caption, rows = self.settings["caption"], canvas.line_rows[:]
        self._uncovered = rows if caption and caption.draw(canvas) else None
        picture.lay_out(self._frame.address, canvas)
        return picture, track

    def _picture_loop(self, picture: Picture, wheels: "Track | None") -> "Loop":
        fields = plan.fields(self.timing, self.settings, sequence_fields(self.timing) + 1)
        return [
            self._engine.picture_entry(
                picture.bank(fields[number], fields[number + 1]),
                picture.first_line_address(fields[number]),
                wheels,
            )
            for number in range(len(fields) - 1)
        ]

    def _sync_loop(self) -> "Loop":
        standard = self.standard()
        timing = standard.timing
        fields = plan.fields(timing, self.settings, plan.loop_fields(self.settings))
        return [
            self._engine.sync_entry(
                fields[number - 1].lines - fields[number - 1].interval_lines,
                sync.trigger_word(timing, field),
                sync.interval_words(timing, field, cue_lead_ticks(standard)),
                level_and_period(field.duty),
            )
            for number, field in enumerate(fields)
        ]
