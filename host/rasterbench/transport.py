"""Finds a serial port and moves lines over it. Every wait has a deadline."""

import errno
import os
import time

import serial

from rasterbench.errors import RasterbenchError

PORT_VARIABLE = "RASTERBENCH_PORT"
MICROPYTHON_USB_ID = (0x2E8A, 0x0005)
_POLL_S = 0.02
_WRITE_TIMEOUT_S = 5.0
_MAX_LINE_BYTES = 65536


def default_port() -> str:
    """The port in the environment, or else the only MicroPython Pico on USB."""
    if named := os.environ.get(PORT_VARIABLE):
        return named
    from serial.tools.list_ports import comports

    found = sorted(port.device for port in comports() if (port.vid, port.pid) == MICROPYTHON_USB_ID)
    if not found:
        raise RasterbenchError(
            "No Pico with MicroPython (USB id 2E8A:0005) is connected. Plug one in with a data cable, "
            "or name a port with --port. Without a Pico, start `rasterbench virtual`."
        )
    if len(found) > 1:
        raise RasterbenchError(f"Several Picos are connected: {', '.join(found)}. Choose one with --port.")
    return found[0]


def _why_not_open(port: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code == errno.ENOENT:
        return "there is no such port. Check the name and the cable."
    if code == errno.EACCES:
        return "permission denied. Join the group that owns it (often dialout), then log in again."
    if code in (errno.EBUSY, errno.EAGAIN):
        return "another program is using it. Close that program."
    if isinstance(error.__context__, ConnectionRefusedError):
        return "nothing is listening there. Start `rasterbench virtual` and use the URL that it prints."
    if port.lower().startswith("socket:") and not isinstance(error.__context__, OSError):
        return "write it as socket://HOST:NUMBER."
    return str(error)


class Transport:
    """An open port, named by any pyserial URL."""

    def __init__(self, port: str) -> None:
        self.port = port
        self._unread = bytearray()
        try:
            self._serial = serial.serial_for_url(
                port, baudrate=115200, timeout=_POLL_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise RasterbenchError(f"Cannot open {port}: {_why_not_open(port, error)}") from error

    def close(self) -> None:
        # pyserial sleeps for 0.3 s after it closes a socket, which is longer than a whole command.
        if connection := getattr(self._serial, "_socket", None):
            connection.close()
            self._serial.is_open = False
        self._serial.close()

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except OSError as error:
            raise self._lost(error) from error

    def read_line(self, deadline_s: float) -> str | None:
        """The next line without its ending, or None once `time.monotonic()` passes the deadline."""
        while time.monotonic() < deadline_s:
            line, ended, rest = self._unread.partition(b"\n")
            if ended:
                self._unread = rest
                return line.decode("ascii", "replace").rstrip("\r")
            if len(line) > _MAX_LINE_BYTES:
                raise RasterbenchError(f"{self.port} sends data that is not lines of text. Check the port.")
            self._unread += self._read()
        return None

    def discard_input(self, deadline_s: float) -> None:
        """Drops what arrives until the port falls quiet."""
        self._unread.clear()
        while self._read() and time.monotonic() < deadline_s:
            pass

    def _read(self) -> bytes:
        try:
            return self._serial.read(self._serial.in_waiting or 1)
        except OSError as error:
            raise self._lost(error) from error

    def _lost(self, error: OSError) -> RasterbenchError:
        return RasterbenchError(f"Lost the connection to {self.port} ({error}). Reconnect it and try again.")
