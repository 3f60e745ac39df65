"""Turns the bytes of the serial port into commands, with at most one reply to each line."""

from micropython import const

from rb import TYPE_CHECKING
from rb.values import Refused, quote

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Command = Callable[[list[str]], str]

_MAX_LINE_BYTES = const(1024)
_SHORT_LINE_BYTES = const(64)
_TAB = const(9)
_LF = const(10)
_CR = const(13)


class Protocol:
    def __init__(
        self,
        commands: "dict[str, Command]",
        is_running: "Callable[[], object]" = bool,
        prepare: "Callable[[], object]" = bool,
    ) -> None:
        """`prepare` is called before each command. Unless it `is_running`, a want of memory is the end."""
        self._prepare = prepare
        self._is_running = is_running
        self._commands = commands
        self._line = self._short = bytearray(_SHORT_LINE_BYTES)
        self._length = 0
        self._fault = ""

    def take(self, byte: int) -> str | None:
        """The reply, if this byte ends a line that is not empty. That of *RST and *CLS is "", for none."""
        # A terminal's Enter key sends CR alone. The LF of CRLF then ends an empty line.
        if byte in (_LF, _CR):
            line, fault = bytes(self._line[: self._length]).decode(), self._fault
            self._line, self._length, self._fault = self._short, 0, ""
            return "ERR " + fault if fault else self._answer(line)
        if self._fault:
            return None
        if byte > 127:
            self._fault = "byte 0x%02x is not ASCII" % byte
        elif (byte < 32 and byte != _TAB) or byte == 127:
            self._fault = "byte 0x%02x is a control character, not printable ASCII" % byte
        elif self._length == _MAX_LINE_BYTES:
            self._fault = "the line is too long: the limit is %d bytes" % _MAX_LINE_BYTES
        else:
            if self._length == _SHORT_LINE_BYTES:
                # Only now, which spares the heap.
                self._line = bytearray(_MAX_LINE_BYTES)
                self._line[:_SHORT_LINE_BYTES] = self._short
            self._line[self._length] = byte
            self._length += 1
        return None

    def _answer(self, line: str) -> str | None:
        words = line.lower().split()
        if not words:
            return None
        parts = [part.strip() for part in line.lower().split(";")] if words[0][0] == "*" else []
        if len(parts) > 1 and all(part[:1] == "*" and part in self._commands for part in parts):
            return ";".join([reply for reply in map(self._answer, parts) if reply])
        command = self._commands.get(words[0])
        try:
            self._prepare()
            if command is None:
                from rb.spelling import hint

                ending = hint(words[0], sorted(self._commands), "commands")
                raise Refused("unknown command %s%s" % (quote(words[0]), ending))
            return command(words[1:])
        except Refused as refusal:
            return "ERR %s" % refusal
        except MemoryError:
            if not self._is_running():
                raise
            return "ERR the Pico has too little free memory for that: send RESTART, and try again"


class Sender:
    """Whole lines, in order."""

    def __init__(self, usb: "Any") -> None:
        self._usb = usb
        self._unsent = ""

    def send(self, line: str) -> None:
        """For a reply: the host is reading, so this may wait."""
        unsent, self._unsent = self._unsent, ""
        self._usb.write((unsent + line + "\r\n").encode())

    def offer(self, lines: list[str]) -> None:
        """Takes what fits now. A full port would block a write."""
        while self._unsent or lines:
            text = self._unsent or lines.pop(0) + "\r\n"
            for index, letter in enumerate(text):
                if not self._usb.has_room():
                    self._unsent = text[index:]
                    return
                self._usb.write(letter.encode())
            self._unsent = ""
