"""Runs code on a Pico through mpremote's transport, with a deadline on every wait."""

import ast
import contextlib
import time
from collections.abc import Callable
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from rasterbench.device.transport import Transport
from rasterbench.errors import RasterbenchError

_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_INTERRUPTS = 3
_FIRST_ANSWER_S = 15.0  # A port that has answered once gets longer.


class _SilentError(Exception):
    pass


class PicoError(RasterbenchError):
    """Code raised an exception on the Pico."""


class _Port:
    """The part of pyserial that mpremote uses. Its own reads could wait for ever."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self.write = transport.write
        self.deadline_s = 0.0

    def inWaiting(self) -> int:
        self._require_time()
        return self._transport.waiting()

    def read(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            self._require_time()
            data += self._transport.read(count - len(data))
        return data

    def _require_time(self) -> None:
        if time.monotonic() > self.deadline_s:
            raise _SilentError


class _Mpremote(SerialTransport):  # type: ignore[misc]
    def __init__(self, port: _Port) -> None:
        # mpremote opens a port itself, and hides why that failed. It gets a dummy, and then ours.
        super().__init__("loop://")
        self.serial = port

    def read_until(self, _count: int, ending: bytes, *_: object, **__: object) -> bytes:
        """Waits for the port's deadline, in place of mpremote's fixed ten seconds."""
        data = bytearray()
        while not data.endswith(ending):
            data += self.serial.read(1)
        return bytes(data)


class Remote:
    """The raw REPL of a Pico, with nothing else running."""

    def __init__(self, transport: Transport, timeout_s: float) -> None:
        self._transport, self._timeout_s = transport, timeout_s
        self._port = _Port(transport)
        self._mpremote = _Mpremote(self._port)

    def enter(self) -> None:
        # A program may catch one Ctrl-C, or swallow the Ctrl-A behind it.
        timeout_s = min(self._timeout_s, _FIRST_ANSWER_S)
        for _ in range(_INTERRUPTS):
            self._port.deadline_s = time.monotonic() + timeout_s / _INTERRUPTS
            with contextlib.suppress(_SilentError):
                self._mpremote.enter_raw_repl(soft_reset=False)
                break
        else:
            raise RasterbenchError(
                f"No MicroPython prompt on {self._transport.port} within {timeout_s:g} s. Check the "
                "port. If the Pico's program ignores Ctrl-C, hold BOOTSEL while you plug it in, and run "
                "`rasterbench flash` again."
            )
        # The reset frees the program's memory, files and timers, and its reply ends all earlier output.
        self._guarded(self._soft_reset)

    def _soft_reset(self) -> None:
        self._transport.write(b"\x04")
        self._mpremote.read_until(1, b"soft reboot\r\n")
        self._mpremote.read_until(1, _RAW_BANNER)

    def run(self, code: str) -> str:
        return str(self._guarded(lambda: self._mpremote.exec(code)).decode(errors="replace"))

    def values(self, code: str) -> list[Any]:
        """For code that prints one `repr` a line."""
        printed = self.run(code)
        try:
            return [ast.literal_eval(line) for line in printed.splitlines()]
        except (SyntaxError, ValueError):
            raise self._garbled(printed) from None

    def restart(self, timeout_s: float | None = None) -> None:
        """Starts main.py. Unlike a hard reset, this keeps the USB port."""
        self._guarded(self._restart, timeout_s)

    def _restart(self) -> None:
        # Ctrl-C first, in case a command was cut short.
        self._transport.write(b"\x03")
        self._mpremote.exit_raw_repl()
        self._mpremote.read_until(1, b">>> ")
        self._transport.write(b"\x04")
        self._mpremote.read_until(1, b"soft reboot\r\n")

    def reset_chip(self) -> None:
        """As `mpremote reset`: the pause lets the reply out before the port goes."""
        code = "import time, machine; time.sleep_ms(100); machine.reset()"
        self._guarded(lambda: self._mpremote.exec_raw_no_follow(code))

    def _guarded(self, action: Callable[[], Any], timeout_s: float | None = None) -> Any:
        self._port.deadline_s = time.monotonic() + (timeout_s or self._timeout_s)
        try:
            return action()
        except TransportExecError as error:
            cause = error.error_output.strip().rpartition("\n")[2]
            raise PicoError(f"The Pico on {self._transport.port} reports {cause}.") from error
        except TransportError as error:
            raise self._garbled(str(error)) from error
        except _SilentError:
            raise RasterbenchError(
                f"{self._transport.port} did not answer within {self._timeout_s:g} s. "
                "Unplug the Pico, plug it in, and run `rasterbench flash` again."
            ) from None

    def _garbled(self, text: str) -> RasterbenchError:
        return RasterbenchError(
            f"{self._transport.port} gave an unexpected reply ({text[:60]!a}). Run `rasterbench flash` again."
        )
