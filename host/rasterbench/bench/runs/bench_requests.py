"""The lines that a virtual Pico's server answers itself. See docs/reference/protocol.md."""

import base64
import io
import re
import time

from PIL.Image import Image

from rasterbench.bench.monitor.framing import Framing, number
from rasterbench.bench.runs.picos import Pico
from rasterbench.bench.runs.presses import Press
from rasterbench.bench.runs.station import Station, endless_source
from rasterbench.errors import RasterbenchError

_OURS = re.compile(rb"(SCREEN\?|BENCH [ -~]{0,200})(\r\n?|\n)", re.IGNORECASE)
_LINE = re.compile(rb"[^\r\n]*[\r\n]?")
_RAW_REPL = b"\x01"
_HOLD_BACK_S = 0.2
_FRAMING_KEYS = ("zoom", "mask", "spot")


class Inbox:
    """A client's bytes, on their way to the Pico. Only the bench's own lines are taken out."""

    def __init__(self) -> None:
        self.waiting = bytearray()
        self._at_line_start = True
        self._raw = False
        self._added_s = 0.0

    def add(self, data: bytes) -> None:
        self.waiting += data
        self._added_s = time.monotonic()

    def take_for_pico(self) -> bytes:
        taken = bytearray()
        while self.waiting and not self._may_be_ours() and (line := _LINE.match(self.waiting)):
            piece = line[0]
            del self.waiting[: len(piece)]
            self._at_line_start = piece.endswith((b"\r", b"\n"))
            # From here on, lines are part of a program or a file.
            self._raw = self._raw or _RAW_REPL in piece
            taken += piece
        return bytes(taken)

    def take_request(self) -> str | None:
        if not (self._may_be_ours() and (request := _OURS.match(self.waiting))):
            return None
        line = request[1].decode()
        del self.waiting[: request.end()]
        return line

    def _may_be_ours(self) -> bool:
        if self._raw or not self._at_line_start:
            return False
        if _OURS.match(self.waiting):
            return True
        begun = self.waiting[:256].upper()
        is_unfinished = (
            b"SCREEN?".startswith(begun) or b"BENCH ".startswith(begun) or _OURS.match(begun + b"\n")
        )
        return bool(is_unfinished) and time.monotonic() < self._added_s + _HOLD_BACK_S


def _png(picture: Image) -> str:
    file = io.BytesIO()
    picture.save(file, "PNG", compress_level=1)
    return "OK png=" + base64.b64encode(file.getvalue()).decode()


class BenchRequests:
    def __init__(self, pico: Pico, station: Station, playing: str) -> None:
        self._pico, self._station, self._playing = pico, station, playing

    def reply(self, line: str) -> bytes:
        try:
            reply = self._answer(line.lower().split())
        except RasterbenchError as error:
            reply = f"ERR {error}"
        events, self._station.overheard = self._station.overheard, bytearray()
        return bytes(events) + reply.encode("ascii", "replace") + b"\r\n"

    def _answer(self, words: list[str]) -> str:
        station = self._station
        match words[1:]:
            case [] if words == ["screen?"]:
                return _png(station.close_up())
            case ["picture", *pairs]:
                given = dict(pair.partition("=")[::2] for pair in pairs)
                if unknown := set(given).difference(_FRAMING_KEYS):
                    raise RasterbenchError(f"unknown key {min(unknown)!a}: give {', '.join(_FRAMING_KEYS)}")
                return _png(station.picture(Framing.of(**given)))
            case ["waveform"]:
                return _png(station.waveform())
            case ["vectorscope"]:
                return _png(station.vectorscope())
            case ["press", name, *hold] if len(hold) < 2:
                station.press(name, number("hold", hold[0]) if hold else Press(name, 0).hold_s)
            case ["play", name]:
                station.play(None if name == "none" else endless_source(name))
                self._playing = name
            case ["state"]:
                return f"OK playing={self._playing} resting={str(self._pico.dormant).lower()}"
            case _:
                raise RasterbenchError(
                    "BENCH takes PICTURE, WAVEFORM, VECTORSCOPE, PRESS NAME [SECONDS], PLAY NAME or STATE"
                )
        return "OK"
