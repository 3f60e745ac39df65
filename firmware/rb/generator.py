"""Makes the settings true on the pins."""

import gc

from rb import TYPE_CHECKING, plan, sync
from rb.built import RESPONSE, VOLTS_PER_CODE
from rb.canvas import Canvas, row_bytes
from rb.colour import Modulator, Palette, boost_edges
from rb.hw.engine import Engine
from rb.hw.memory import Buffer
from rb.offset import level_and_period
from rb.patterns import PATTERNS
from rb.picture import BANK_WORDS, SEQUENCE_FIELDS, Picture, cue_lead_ticks, rest_word
from rb.standards import STANDARDS

if TYPE_CHECKING:
    from rb.hw.script import Loop
    from rb.settings import Settings
    from rb.standards import Timing

_PICTURE_KEYS = ("standard", "pattern", "chroma", "edge_boost")


class Generator:
    def __init__(self, settings: "Settings") -> None:
        self.settings = settings
        # Taken once, while the heap is still in one piece.
        self._frame = Buffer(max(each.timing.height * row_bytes(each.timing) for each in STANDARDS.values()))
        self._engine = Engine(BANK_WORDS)
        self._shown: Picture | None = None

    @property
    def timing(self) -> "Timing":
        return STANDARDS[self.settings["standard"]].timing

    def field_ticks(self) -> int:
        return (
            self.timing.field_half_lines(self.settings["scan"] == "interlaced") * self.timing.line_ticks // 2
        )

    def restart(self) -> None:
        """Starts the signal afresh, at line 1 of field 1."""
        self._engine.stop()
        self._shown = None
        picture = self._draw()
        timing = self.timing
        rest = rest_word(self._modulator().blank_code)
        self._engine.start(
            timing, sync.line_words(timing), rest, self._sync_loop(), self._picture_loop(picture)
        )
        self._shown = picture

    def apply(self, settings: "Settings") -> None:
        """Returns once the new settings are on the screen."""
        differ = {key for key in settings if settings[key] != self.settings[key]}
        self.settings = settings
        if "scan" in differ:
            self.restart()
            return
        if any(key in differ for key in _PICTURE_KEYS):
            self._show(self._draw())
        if any(key in differ for key in plan.KEYS):
            self._engine.syncs.switch(self._sync_loop())

    def _show(self, picture: Picture) -> None:
        self._engine.pictures.switch(self._picture_loop(picture))
        self._shown = picture

    def _modulator(self) -> Modulator:
        name = self.settings["standard"]
        return Modulator(
            STANDARDS[name], self.settings["chroma"] == "six-phase", VOLTS_PER_CODE, RESPONSE[name][0]
        )

    def _draw(self) -> Picture:
        gc.collect()
        standard = STANDARDS[self.settings["standard"]]
        modulator = self._modulator()

        def show_black() -> None:
            black = Picture(standard, modulator, self._engine.bank_address)
            black.lay_out(self._frame.address, bytearray(), bytearray())
            self._show(black)

        picture = Picture(standard, modulator, self._engine.bank_address)
        shown_rows = self._shown.rows if self._shown else bytearray()
        canvas = Canvas(
            standard, Palette(modulator, picture.store_pen), self._frame.view, shown_rows, show_black
        )
        PATTERNS[self.settings["pattern"]](canvas)
        if modulator.six_phase:
            for row in canvas.rows:
                boost_edges(canvas.row(row), canvas.width, self.settings["edge_boost"])
        picture.lay_out(self._frame.address, canvas.rows, canvas.line_rows)
        return picture

    def _picture_loop(self, picture: Picture) -> "Loop":
        fields = plan.fields(self.timing, self.settings, SEQUENCE_FIELDS + 1)
        return [
            self._engine.picture_entry(
                picture.bank(fields[number], fields[number + 1]), picture.line_list.address
            )
            for number in range(SEQUENCE_FIELDS)
        ]

    def _sync_loop(self) -> "Loop":
        standard = STANDARDS[self.settings["standard"]]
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
