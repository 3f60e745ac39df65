"""Opens a serial port and moves lines over it. Every wait has a deadline."""

import contextlib
import errno
import re
import socket
import time
from enum import StrEnum

import serial

from rasterbench.errors import RasterbenchError

_POLL_S = 0.02
_WRITE_TIMEOUT_S = 5.0
_MAX_LINE_BYTES = 65536
# CircuitPython puts its state in a terminal's title, at any place in its output.
_TITLE = re.compile(rb"\x1b\]0;.*?\x1b\\")


class State(StrEnum):
    """What is behind a port."""

    RASTERBENCH = "rasterbench"
    MICROPYTHON = "micropython"
    CIRCUITPYTHON = "circuitpython"
    BOOTSEL = "bootsel"
    BUSY = "busy"
    DENIED = "no-permission"
    MISSING = "missing"
    SILENT = "silent"
    OTHER = "other"


class PortError(RasterbenchError):
    """A port that does not lead to rasterbench's firmware."""

    def __init__(self, message: str, state: State = State.OTHER) -> None:
        super().__init__(message)
        self.state = state


def _why_not_open(port: str, error: Exception) -> tuple[State, str]:
    # On Windows, pyserial gives the cause only as text, and a port that is in use is "denied".
    code, text = getattr(error, "errno", None), str(error)
    if code == errno.ENOENT or "FileNotFoundError(" in text:
        return (
            State.MISSING,
            "there is no such port. Check the cable, and run `rasterbench list`.",
        )
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in text:
        return (
            State.BUSY,
            "another program is using it. Close that program, "
            "such as `rasterbench panel`, Thonny or a terminal.",
        )
    if code in (errno.EACCES, errno.EPERM):
        return (
            State.DENIED,
            "permission denied. Join the group that owns it (often dialout); log in again.",
        )
    if isinstance(error.__context__, ConnectionRefusedError):
        advice = "nothing is listening there. Start `rasterbench virtual` and use the URL that it prints."
        return State.MISSING, advice
    if port.lower().startswith("socket:") and not isinstance(error.__context__, OSError):
        return State.OTHER, "write it as socket://HOST:NUMBER."
    return State.OTHER, text


class Transport:
    """An open port, named by any pyserial URL."""

    def __init__(self, port: str) -> None:
        self.port = port
        self.longest_line_bytes = _MAX_LINE_BYTES
        self._unread = bytearray()
        try:
            self._serial = serial.serial_for_url(
                port, baudrate=115200, timeout=_POLL_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            state, advice = _why_not_open(port, error)
            raise PortError(f"Cannot open {port}: {advice}", state) from error
        if connection := getattr(self._serial, "_socket", None):
            # Otherwise a second short write waits 40 ms for the first to be acknowledged.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        # pyserial sleeps for 0.3 s after it closes a socket, which is longer than a whole command.
        if connection := getattr(self._serial, "_socket", None):
            connection.close()
            self._serial.is_open = False
        # Linux waits 30 s in `close` for output that the other end never takes.
        with contextlib.suppress(Exception):
            if self._serial.out_waiting:
                self._serial.reset_output_buffer()
        self._serial.close()

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except serial.SerialTimeoutException as error:
            advice = "Unplug it and plug it in again."
            raise PortError(f"{self.port} has stopped taking input. {advice}", State.SILENT) from error
        except OSError as error:
            raise self._lost(error) from error

    def read_line(self, deadline_s: float) -> str | None:
        """The next line without its ending, or None once `time.monotonic()` passes the deadline."""
        while time.monotonic() < deadline_s:
            line, ended, rest = self._unread.partition(b"\n")
            if ended:
                self._unread = rest
                return _TITLE.sub(b"", line).decode("ascii", "replace").rstrip("\r")
            if len(line) > self.longest_line_bytes:
                raise RasterbenchError(f"{self.port} sends data that is not lines of text. Check the port.")
            self._unread += self._read()
        return None

    def discard_input(self, deadline_s: float) -> None:
        """Drops what arrives until the port falls quiet."""
        self._unread.clear()
        while self._read() and time.monotonic() < deadline_s:
            pass

    def waiting(self) -> int:
        """Above zero if `read` would return at once."""
        try:
            return len(self._unread) or self._serial.in_waiting
        except OSError as error:
            raise self._lost(error) from error

    def read(self, most_bytes: int) -> bytes:
        """What has arrived, or nothing after a short wait."""
        if not self._unread:
            self._unread += self._read()
        data = bytes(self._unread[:most_bytes])
        del self._unread[:most_bytes]
        return data

    def _read(self) -> bytes:
        try:
            data = self._serial.read(self._serial.in_waiting or 1)
            # Of a socket, pyserial knows only that one byte is waiting.
            if data and self.port.lower().startswith("socket:") and self._serial.in_waiting:
                data += self._serial._socket.recv(_MAX_LINE_BYTES)  # type: ignore[attr-defined]
            return data
        except OSError as error:
            raise self._lost(error) from error

    def _lost(self, error: OSError) -> RasterbenchError:
        return RasterbenchError(f"Lost the connection to {self.port} ({error}). Reconnect it and try again.")
