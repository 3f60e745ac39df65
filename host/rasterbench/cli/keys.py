"""Single key presses, from a terminal or a pipe."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rasterbench.tasks.calibration import Key

_ESCAPE = "\x1b"
_SEQUENCE_WITHIN_S = 0.05

_CHARACTERS = {
    **dict.fromkeys("+=", Key.MORE),
    "-": Key.LESS,
    "]": Key.MUCH_MORE,
    "[": Key.MUCH_LESS,
    **dict.fromkeys("\r\n", Key.NEXT),
    **dict.fromkeys("b\b\x7f", Key.BACK),
    "y": Key.YES,
    "n": Key.NO,
    **dict.fromkeys("q\x03\x04\x1b", Key.CANCEL),
}
# The last character of an ANSI sequence, and the scan code that follows a prefix on Windows.
_ANSI_ARROWS = {"A": Key.MUCH_MORE, "B": Key.MUCH_LESS, "C": Key.MORE, "D": Key.LESS}
_WINDOWS_ARROWS = {"H": Key.MUCH_MORE, "P": Key.MUCH_LESS, "M": Key.MORE, "K": Key.LESS}
_WINDOWS_PREFIXES = ("\x00", "\xe0")


def decode(read: Callable[[], str], more_follows: Callable[[], bool] = lambda: True) -> Iterator[Key]:
    """The keys among the characters that `read` gives one by one, until it gives none."""
    previous = ""
    while character := read():
        key = _CHARACTERS.get(character.lower())
        if character == _ESCAPE and more_follows() and read() in ("[", "O"):
            while (last := read()) and last < "@":
                pass
            key = _ANSI_ARROWS.get(last)
        if key and previous + character != "\r\n":
            yield key
        previous = character


def decode_windows(read: Callable[[], str]) -> Iterator[Key]:
    """The same for a Windows console, as `msvcrt.getwch` reads it."""
    while character := read():
        special = character in _WINDOWS_PREFIXES
        if key := _WINDOWS_ARROWS.get(read()) if special else _CHARACTERS.get(character.lower()):
            yield key


@contextmanager
def keyboard() -> Iterator[Iterator[Key]]:
    """The keys on standard input. A terminal gives each at once, with no echo, until the block ends."""
    if not sys.stdin or not sys.stdin.isatty():
        yield decode(lambda: sys.stdin.buffer.read(1).decode("latin-1") if sys.stdin else "")
    elif sys.platform == "win32":
        import msvcrt

        yield decode_windows(msvcrt.getwch)
    else:
        import select
        import termios
        import tty

        terminal = sys.stdin.fileno()
        before = termios.tcgetattr(terminal)
        try:
            tty.setcbreak(terminal)
            yield decode(
                lambda: os.read(terminal, 1).decode("latin-1"),
                lambda: bool(select.select([terminal], [], [], _SEQUENCE_WITHIN_S)[0]),
            )
        finally:
            with suppress(termios.error):  # The terminal may have hung up.
                termios.tcsetattr(terminal, termios.TCSAFLUSH, before)
