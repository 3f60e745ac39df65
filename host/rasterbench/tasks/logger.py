"""Follows a device's events, through unplugs, and gives each the host's time."""

import math
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import suppress
from datetime import datetime

from rasterbench.device import Device, Value, typed
from rasterbench.errors import RasterbenchError

Record = dict[str, Value]
"""`time` and `kind`, then whichever of `number`, `ms`, the status pairs and `note` apply."""

_POLL_S = 0.1
_RETRY_S = 0.5
_QUIET_S = 3.0
_REPLY_WITHIN_S = 10.0
_LONGEST_EVERY_S = 3600


def follow(
    port: str | None = None,
    *,
    every_s: float = 1.0,
    duration_s: float | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> Generator[Record, None, None]:
    """Records, until `duration_s` has passed, `stop()` is true or the generator is closed.

    `every_s` is the time between status records, and 0 is none. Only the first connection must succeed.
    """
    if not (every_s == 0 or 0.01 <= every_s <= _LONGEST_EVERY_S):
        raise RasterbenchError(f"--every takes 0.01 to {_LONGEST_EVERY_S} seconds, or 0, not {every_s:g}.")
    if duration_s is not None and not duration_s > 0:
        raise RasterbenchError(f"--duration takes more than 0 seconds, not {duration_s:g}.")
    device: Device | None = Device(port, timeout_s=_REPLY_WITHIN_S)
    end_s = time.monotonic() + (duration_s or math.inf)

    def over() -> bool:
        return stop() or time.monotonic() >= end_s

    kind = "start"
    while device:
        with device:
            try:
                first = stamped(kind, device.status(), note=device.identity)
                kind = "reconnect"
                yield from _session(device, first, round(every_s * 1000), over)
                break
            except RasterbenchError as error:
                if kind == "start":
                    raise
                yield stamped("gap", note=str(error).partition(". ")[0])
        device = yield from _reconnect(port, _serial_number(device), over)
    yield stamped("end")


def stamped(kind: str, pairs: Mapping[str, str] | None = None, **more: Value) -> Record:
    """A record, with the present time."""
    now = datetime.now().astimezone().isoformat(timespec="milliseconds")
    told = {key: typed(text) for key, text in (pairs or {}).items() if key != "time"}
    return {"time": now, "kind": kind, **told, **more}


def _session(device: Device, first: Record, every_ms: int, over: Callable[[], bool]) -> Iterator[Record]:
    device.start_events(every_ms)
    try:
        yield first
        previous: int | None = None
        for line in _event_lines(device, over):
            pairs = dict(word.partition("=")[::2] for word in line.split()[1:])
            if not (pairs.get("number", "").isdecimal() and pairs.get("kind")):
                yield stamped("gap", note=f"Unreadable event {line[:80]!a}")
                continue
            number = int(pairs["number"])
            if previous is not None and number > previous + 1:
                yield stamped("gap", note=f"Events dropped: {number - previous - 1}")
            previous = number
            yield stamped(pairs.pop("kind"), pairs)
    except GeneratorExit:
        with suppress(RasterbenchError):
            device.stop_events()
        raise


def _event_lines(device: Device, over: Callable[[], bool]) -> Iterator[str]:
    failure = None
    try:
        heard_s = time.monotonic()
        while not over():
            if line := device.next_event(_POLL_S):
                yield line
            elif time.monotonic() < heard_s + _QUIET_S:
                continue
            else:
                device.request("*IDN?")  # A dead link can look just like a quiet one.
            heard_s = time.monotonic()
        device.stop_events()
    except KeyboardInterrupt:
        with suppress(RasterbenchError):
            device.stop_events()
        raise
    except RasterbenchError as error:
        failure = error
    # Those that came while a reply was awaited.
    while line := device.next_event(0):
        yield line
    if failure:
        raise failure


def _serial_number(device: Device) -> list[str]:
    return device.identity.split(",")[1:3]


def _reconnect(
    port: str | None, serial_number: list[str], over: Callable[[], bool]
) -> Generator[Record, None, Device | None]:
    stranger = ""
    while not over():
        time.sleep(_RETRY_S)
        try:
            device = Device(port, timeout_s=_REPLY_WITHIN_S)
        except RasterbenchError:
            continue
        if _serial_number(device) == serial_number:
            return device
        device.close()
        if device.identity != stranger:
            stranger = device.identity
            yield stamped("gap", note=f"Another device answers, and is not logged: {stranger}")
    return None
