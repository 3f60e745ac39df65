"""Turns the bytes of the serial port into commands, with at most one reply to each line."""

import micropython
from micropython import const

from rb import TYPE_CHECKING, lazy
from rb.values import Refused, quote

if TYPE_CHECKING:
    from collections.abc import Callable, Collection
    from typing import Any

    from viper import ptr8

    # A long one comes in pieces. An empty one is not sent.
    Reply = str | list[str]
    Run = Callable[[str, list[str]], Reply]

_MAX_LINE_BYTES = const(1024)
_SHORT_LINE_BYTES = const(64)
_UPLOAD = b"upload data"
_TAB = const(9)
_LF = const(10)
_CR = const(13)


@micropython.viper
def _copy_printable(line: ptr8, start: int, data: ptr8, length: int) -> int:
    """Stops at the first byte that is not, and returns how many it has copied."""
    at = 0
    while at < length and data[at] >= 32 and data[at] < 127:
        line[start + at] = data[at]
        at += 1
    return at


class Protocol:
    def __init__(self, commands: "Collection[str]", run: "Run", usb: "Any", is_exposing: "Any") -> None:
        self._commands, self._run, self._usb, self._is_exposing = commands, run, usb, is_exposing
        self._line = self._short = bytearray(_SHORT_LINE_BYTES)
        self._length = 0
        self._fault = self._unsent = ""
        self.unread = b""
        self._last_end, self._is_whole, self._is_upload = _CR, False, False
        # What the latest line is owed.
        self._reply: Reply | Exception | None = None

    def receive(self) -> None:
        """Reads what has come, up to the end of one line that is not empty."""
        while not self._is_whole and (self.unread or self._usb.wait_for_input(0)):
            if self.unread:
                byte, self.unread = self.unread[0], self.unread[1:]
                self._take(byte)
            elif self._is_upload and self._length < _MAX_LINE_BYTES and not self._fault:
                # Ten times as fast as a byte at a time.
                data = self._usb.read_line(_MAX_LINE_BYTES - self._length)
                copied = _copy_printable(self._line, self._length, data, len(data))
                self._length += copied
                self.unread = data[copied:] if copied < len(data) else b""
            else:
                self._take(self._usb.read_byte())

    def _take(self, byte: int) -> None:
        # A terminal's Enter key sends CR alone. The LF of CRLF then ends an empty line.
        if byte in (_LF, _CR):
            self._last_end, self._is_whole = byte, bool(self._length or self._fault)
        elif self._fault:
            pass
        elif byte > 127:
            self._fault = "byte 0x%02x is not ASCII" % byte
        elif (byte < 32 and byte != _TAB) or byte == 127:
            self._fault = "byte 0x%02x is a control character, not printable ASCII" % byte
        elif self._length == _MAX_LINE_BYTES:
            self._fault = "the line is too long: the limit is %d bytes" % _MAX_LINE_BYTES
        else:
            self._line[self._length] = byte
            self._length += 1
            # Such a line comes whole from a program, and ends as the last one did.
            is_upload = self._length == len(_UPLOAD) and self._last_end == _LF
            is_upload = is_upload and bytes(self._line[: self._length]).lower() == _UPLOAD
            if is_upload or self._length == len(self._line) < _MAX_LINE_BYTES:
                self._fault = "there was no room for the line"  # Unless there is.
                if not is_upload:
                    lazy.start("")  # The menu's last job may still fill the heap.
                line = bytearray(_MAX_LINE_BYTES if is_upload else 4 * self._length)
                line[: len(self._line)] = self._line
                self._line, self._fault, self._is_upload = line, "", is_upload

    def answer(self) -> None:
        """Carries out the line that has come, if one has. `send_reply` follows, once it is in effect."""
        if not self._is_whole:
            return
        line, length, fault, owed = self._line, self._length, self._fault, self._reply
        self._line, self._length, self._fault, self._reply = self._short, 0, "", ""
        self._is_whole = self._is_upload = False
        # An upload's digits stay where they are, since the heap may have no room for copies of them.
        digits = line.rfind(b" ", 0, length) + 1
        words: list[Any] = str(line[:digits], "utf-8").lower().split() if digits < min(length, 32) else []
        if len(words) == 3 and words[:2] == ["upload", "data"]:
            words.append(memoryview(line)[digits:length])
        else:
            words = str(memoryview(line)[:length], "utf-8").lower().split()
        if fault or not words:
            self._reply = "ERR " + fault if fault else owed
            return
        lazy.start(words[0])
        parts = [part.strip() for part in " ".join(words).split(";")] if words[0][:1] == "*" else []
        try:
            if len(parts) > 1 and all(part[:1] == "*" and part in self._commands for part in parts):
                replies = [str(self._run(part, [])) for part in parts]
                self._reply = ";".join([reply for reply in replies if reply])
            elif words[0] in self._commands:
                self._reply = self._run(words[0], words[1:])
            else:
                ending = lazy.load("rb.spelling").hint(words[0], sorted(self._commands), "commands")
                raise Refused("unknown command %s%s" % (quote(words[0]), ending))
        except Refused as refusal:
            self._reply = "ERR %s" % refusal

    def fail(self, error: Exception) -> None:
        """The line in hand, if there is one, gets this error in place of its reply."""
        if self._reply is not None:
            self._reply = error

    def send_reply(self) -> None:
        """The host is reading, so this may wait."""
        reply = self._reply
        # The "1" of *OPC? waits for an exposure. As in IEEE 488.2, another line cuts that query off.
        if reply == "1" and self._is_exposing():
            return
        if isinstance(reply, Exception):
            reply = "ERR the firmware met a fault of its own, and has gone back: " + repr(reply)[:100]
        if reply:
            # All the heap that it takes comes first, so that a reply is whole or not begun.
            texts = [self._unsent] + ([reply] if isinstance(reply, str) else reply)
            pieces = [text.encode() for text in texts[:-1] + [texts[-1] + "\r\n"] if text]
            self._unsent, self._reply = "", None
            for piece in pieces:
                self._usb.write(piece)
        self._reply = None

    def offer(self, lines: list[str]) -> None:
        """For events. It takes what fits now, since a full port would block a write."""
        while self._unsent or lines:
            text = self._unsent or lines.pop(0) + "\r\n"
            for index in range(len(text)):
                if not self._usb.has_room():
                    self._unsent = text[index:]
                    return
                self._usb.write(text[index : index + 1].encode())
            self._unsent = ""
