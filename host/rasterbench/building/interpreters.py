"""What the firmware needs of each Python. Where each keeps things on a board is in board/models.py."""

import re
from typing import NamedTuple

from rasterbench.board.models import MODELS, PICO, Model, titles


def release_of(version: str) -> tuple[int, int] | None:
    """The first two numbers of a version like `v1.25.0`."""
    found = re.match(r"v?([0-9]{1,9})\.([0-9]{1,9})", version)
    return (int(found[1]), int(found[2])) if found else None


class Interpreter(NamedTuple):
    name: str
    oldest: tuple[int, int]
    newest_major: int | None
    """None if no later release is known to be a risk."""
    starts: tuple[str, ...]
    """The firmware's files that the interpreter runs by itself, in that order."""
    rivals: tuple[str, ...] = ()
    """Files that it would run in their place."""

    @property
    def key(self) -> str:
        return self.name.lower()

    @property
    def releases(self) -> str:
        newest = f"to {self.newest_major}.x" if self.newest_major else "or later"
        return "{} {}.{} {}".format(self.name, *self.oldest, newest)

    def advice(self, model: Model = PICO) -> str:
        return f"Download the .uf2 file for {model.builds.get(self.key, PICO.builds[self.key]).download}"

    def model_called(self, board: str) -> Model | None:
        """None unless the firmware runs on that board with this interpreter."""
        served = (each for each in MODELS.values() if self.key in each.builds)
        return next((each for each in served if board in each.builds[self.key].boards), None)

    def objection(self, board: str, version: str) -> str | None:
        """Why a build will not do. It follows that build's name in a sentence."""
        if not self.model_called(board):
            served = titles(each for each in MODELS.values() if self.key in each.builds)
            return f"is for another board: {board!a}. With {self.name} the firmware needs a {served}"
        return self.release_objection(version)

    def release_objection(self, version: str) -> str | None:
        release = release_of(version)
        if not release:
            fault = "not a known release"
        elif release < self.oldest:
            fault = "too old"
        elif self.newest_major and release[0] > self.newest_major:
            fault = "too new"
        else:
            return None
        return f"is {fault} (version {version!a}): the firmware needs {self.releases}"


MICROPYTHON = Interpreter(
    name="MicroPython",
    oldest=(1, 23),  # The first to load .mpy 6.3.
    newest_major=None,
    starts=("main.py",),
)
CIRCUITPYTHON = Interpreter(
    name="CircuitPython",
    oldest=(9, 1),
    newest_major=10,
    starts=("boot.py", "code.py"),
    rivals=("code.txt",),
)
INTERPRETERS = {each.key: each for each in (MICROPYTHON, CIRCUITPYTHON)}
