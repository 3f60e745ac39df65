"""Requests and their replies, kept in step, on a port that answers as rasterbench."""

import re
import time
from collections import deque
from typing import Self

from rasterbench.device.transport import PortError, State, Transport
from rasterbench.errors import RasterbenchError

_IDENTITY_PREFIX = "rasterbench,"
_HANDSHAKE_TIMEOUT_S = 5.0
_GREETING_S = 1.0
_LONGEST_PICTURE_BYTES = 4 << 20
# A bare newline would run whatever was left half typed. The firmware refuses a line that is not
# ASCII, and MicroPython's REPL one that ends in "?". Ctrl-B leaves the raw REPL, which is silent.
_SPOIL_LINE = b"?\xff\x02\r\n"


class Refused(RasterbenchError):
    """The firmware answered `ERR`, and changed nothing."""


def _answers_a_query(text: str) -> bool:
    """As `*OPC?` or `*IDN?` is answered."""
    return text == "1" or text.startswith(_IDENTITY_PREFIX)


def has_no_reply(line: str) -> bool:
    """Whether it holds only commands of IEEE 488.2, which answers nothing but queries."""
    return all(part.strip() in ("*rst", "*cls") for part in line.lower().split(";"))


class Link:
    identity: str
    """The answer to `*IDN?`: `rasterbench,pico,<serial>,<version>`."""

    def __init__(self, port: str, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._transport = Transport(port)
        self._in_step = False
        self._logging = False
        self._events: deque[str] = deque()
        try:
            self._handshake()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def port(self) -> str:
        return self._transport.port

    @property
    def is_virtual(self) -> bool:
        """A virtual Pico's serial number is all zeros."""
        return set("".join(self.identity.split(",")[2:3])) == {"0"}

    def close(self) -> None:
        self._transport.close()

    def next_event(self, timeout_s: float) -> str | None:
        """The oldest `EVENT` line that has not been taken, or None after the timeout."""
        if self._events:
            return self._events.popleft()
        return self._transport.read_line(time.monotonic() + timeout_s)

    def query(self, line: str) -> dict[str, str]:
        """A request whose reply is `OK KEY=VALUE…`."""
        reply = self.request(line)
        pairs = [word.partition("=") for word in reply.split()[1:]]
        if not pairs or not all(equals for _, equals, _ in pairs):
            raise self._garbled(reply)
        return {name: value for name, _, value in pairs}

    def request(self, line: str) -> str:
        """Sends one line and returns the reply line. An `ERR` reply raises, with its cause.

        `*RST` and `*CLS` have no reply, and give an empty one once they are done.
        """
        if has_no_reply(line):
            self.request(line + ";*IDN?")
            return ""
        if not re.fullmatch(r"[ -~]+", line) or line.isspace():
            raise RasterbenchError(f"Cannot send {line!a}: a request is one line of printable ASCII.")
        if not self._in_step:
            self._handshake()
        # If this wait is cut short, its late reply must not pass for the next one.
        self._in_step = False
        self._transport.write(line.encode("ascii") + b"\r\n")
        reply = self._next_reply(time.monotonic() + self._timeout_s)
        if reply is None:
            raise RasterbenchError(
                f"{self.port} did not answer within {self._timeout_s:g} s. "
                "The request may still take effect: check with `rasterbench get`."
            )
        status, _, text = reply.partition(" ")
        if status not in ("OK", "ERR") and not all(map(_answers_a_query, reply.split(";"))):
            raise self._garbled(reply)
        self._in_step = True
        if status == "ERR":
            raise Refused(text)
        return reply

    def _next_reply(self, deadline_s: float) -> str | None:
        while (line := self._transport.read_line(deadline_s)) is not None:
            if line.startswith("EVENT "):
                if self._logging:
                    self._events.append(line)
            elif line:
                break
        return line

    def _handshake(self) -> None:
        """Reads past all that an earlier client left, up to the replies to our own two lines."""
        timeout_s = min(self._timeout_s, _HANDSHAKE_TIMEOUT_S)
        deadline_s = time.monotonic() + timeout_s
        self._transport.write(_SPOIL_LINE + b"*IDN?\r\n")
        previous = ""
        while (line := self._next_reply(deadline_s)) is not None:
            if line.startswith(_IDENTITY_PREFIX) and previous.startswith("ERR"):
                # That pair may have answered an abandoned handshake, with ours close behind.
                self._transport.discard_input(deadline_s)
                self.identity, self._in_step = line, True
                if self.is_virtual:
                    self._transport.longest_line_bytes = _LONGEST_PICTURE_BYTES
                return
            if line.startswith(">>> *IDN?"):
                name = self._interpreter(min(deadline_s, time.monotonic() + _GREETING_S))
                raise PortError(
                    f"No rasterbench on {self.port}: it answers as plain {name}. Run `rasterbench flash`.",
                    State(name.lower()),
                )
            previous = line
        if previous:
            raise RasterbenchError(
                f"No rasterbench on {self.port}: it answers {previous[:60]!a}. Choose another with --port."
            )
        raise PortError(
            f"No rasterbench on {self.port}: it did not answer within {timeout_s:g} s. Close any other "
            "program that is using the port, such as `rasterbench panel`. If the Pico runs another program, "
            "run `rasterbench flash`.",
            State.SILENT,
        )

    def _interpreter(self, deadline_s: float) -> str:
        """The two prompts look alike, but Ctrl-B brings up a greeting."""
        self._transport.write(b"\x02")
        while (line := self._transport.read_line(deadline_s)) is not None:
            if named := re.search("(Micro|Circuit)Python", line):
                return named[0]
        return "MicroPython"

    def _garbled(self, reply: str) -> RasterbenchError:
        return RasterbenchError(
            f"{self.port} gave the unexpected reply {reply[:60]!a}. Unplug the Pico and plug it in again."
        )
