"""What the calibration wizard shows in the terminal."""

from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from rich.console import Console, Group
from rich.control import Control
from rich.text import Text

from rasterbench.cli import close_up
from rasterbench.device import Device
from rasterbench.errors import RasterbenchError
from rasterbench.pictures.saving import png_format, save_png
from rasterbench.tasks.calibration import PROMPTS, Stage, Tuning, Wizard

_STEP_KEYS = "Left/Right: fine   Down/Up: coarse   Enter: next   b: back   q: cancel"
_QUESTION_KEYS = {Stage.KEEP: "y: keep   n: no   b: back", Stage.SAVE: "y: save   n: no"}
_TEXT_ROWS = 7
_MOST_COLUMNS, _MOST_ROWS, _LEAST_ROWS = 96, 40, 4


class View:
    """Redraws a terminal after each key. Anything else gets a line a key, and the picture at the end."""

    def __init__(self, device: Device, picture: Path | None = None) -> None:
        virtual = close_up.is_virtual(device)
        if picture and not virtual:
            raise RasterbenchError("--picture needs a virtual Pico. With a real one, look at the monitor.")
        png_format(picture or "")
        self.wizard: Wizard | None = None
        self._device, self._picture = device, picture
        self._console = Console(highlight=False, markup=False)
        self._draws = virtual and find_spec("PIL") is not None
        self._redraws = self._console.is_terminal and not self._console.is_dumb_terminal
        self._stack = ExitStack()
        self._png = b""
        self._photographed: Tuning | None = None
        self._stage: Stage | None = None

    def __enter__(self) -> Self:
        if self._redraws:
            self._screen = self._stack.enter_context(self._console.screen())
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def show(self, wizard: Wizard) -> None:
        self.wizard = wizard
        drawn = (
            self._draws and wizard.stage is not Stage.SAVE and (self._redraws or wizard.stage is Stage.KEEP)
        )
        if (drawn or self._picture) and wizard.tuning != self._photographed:
            self._photograph(wizard.tuning)
        prompt, keys = PROMPTS[wizard.stage], _QUESTION_KEYS.get(wizard.stage, _STEP_KEYS)
        values = " ".join(f"{key}={value}" for key, value in wizard.tuning.settings.items())
        parts = [self._drawing()] if drawn else []
        parts += [Text(prompt, "bold"), Text(keys)]
        if self._redraws:
            self._console.control(Control.home())
            self._screen.update(Group(*parts, Text(values), Text(wizard.note, "yellow")))
        else:
            if wizard.stage is not self._stage:
                self._console.print(Group(*parts))
            self._console.print(wizard.note or values, soft_wrap=True)
        self._stage = wizard.stage

    def _photograph(self, tuning: Tuning) -> None:
        self._png, self._photographed = close_up.close_up_png(self._device), tuning
        if self._picture:
            save_png(self._png, self._picture)

    def _drawing(self) -> Text:
        console = self._console
        rows = max(min(console.height - _TEXT_ROWS, _MOST_ROWS), _LEAST_ROWS)
        colour = bool(console.color_system) and not (console.no_color or console.options.ascii_only)
        return close_up.draw(self._png, min(console.width, _MOST_COLUMNS), rows, colour=colour)
