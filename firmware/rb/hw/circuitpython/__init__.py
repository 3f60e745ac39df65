"""The back end for CircuitPython. rb/hw/port gives the interface."""

import os
import time

import microcontroller
import supervisor
from micropython import const

from rb import TYPE_CHECKING, lazy

from .memory import addressof as addressof
from .memory import fill as fill
from .memory import mem32 as mem32
from .memory import store_word as store_word

if TYPE_CHECKING:
    from typing import Any

INTERPRETER = "circuitpython"
HEAP_BYTES = const(108_000)
NO_LOCK = "CircuitPython has no hard interrupts. Flash the Pico with MicroPython to follow an outside source"

_STACK_BYTES = const(2048)
_TIMERAWL = const(0x40054028)  # 4.6.5
_TICKS_MASK = const((1 << 29) - 1)
_HALF_THE_TICKS = const(1 << 28)

if int(os.getenv("CIRCUITPY_PYSTACK_SIZE") or 0) < _STACK_BYTES:
    raise RuntimeError("rasterbench needs CIRCUITPY_PYSTACK_SIZE = %d in settings.toml" % _STACK_BYTES)

# By block and machine: its `StateMachine`, and its words.
loaded: "dict[tuple[int, int], tuple[Any, object]]" = {}
ticks_ms = supervisor.ticks_ms
# It would send the terminal's title among the replies.
supervisor.status_bar.console = False


def sleep_ms(ms: int) -> None:
    time.sleep(ms / 1000)


def ticks_us() -> int:
    return mem32[_TIMERAWL] & _TICKS_MASK


def ticks_diff(later: int, earlier: int) -> int:
    return (later - earlier + _HALF_THE_TICKS & _TICKS_MASK) - _HALF_THE_TICKS


def claim_channels(count: int) -> list[int]:
    """CircuitPython has no way to claim one, and uses none while only this program runs."""
    return list(range(count))


def claim_machines(counts: tuple[int, int]) -> None:
    """rp2pio claims each as it is loaded."""


def unload_programs() -> None:
    while loaded:
        loaded.popitem()[1][0].deinit()


def pin_object(number: int) -> "Any":
    return getattr(microcontroller.pin, "GPIO%d" % number)  # type: ignore[attr-defined]


def prepare_clock() -> None:
    """CircuitPython never changes the flash's divider."""


def read_settings(most_bytes: int) -> list[bytes]:
    return lazy.load("rb.hw.port.journal").read_settings()  # type: ignore[no-any-return]
