"""Starts the signal, serves the serial port, and stops the hardware on every way out."""

import gc

from micropython import const

import rb
from rb import TYPE_CHECKING, lazy
from rb.control import settings_file
from rb.control.commands import Commands
from rb.control.protocol import Protocol, Sender
from rb.hw import arena, clock, pio, shutter
from rb.hw.port import usb
from rb.hw.port.switches import Switches
from rb.modes.instrument import Instrument

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from rb.control.panel import Panel

    Result = TypeVar("Result")

_BUSY_WAIT_MS = const(10)
# Only the switches need this. A virtual Pico stops its clock during so long a wait.
_IDLE_WAIT_MS = const(20)
_TRIES_TO_STOP = const(100)


def _work_panel(panel: "Panel | None", instrument: Instrument, switches: Switches) -> "Panel | None":
    """It is loaded at a press, and dropped when idle, which spares the heap."""
    change = switches.take()
    if not (change or panel):
        return None
    try:
        if change:
            arena.settle()
        if not panel:
            from rb.control.panel import Panel

            panel = Panel(instrument, switches)
        if panel.poll(change):
            return panel
    except MemoryError:
        panel = None
        instrument.caption = None
        instrument.restart()
    lazy.forget()
    return None


def _with_room(step: "Callable[[], Result]") -> "Result":
    """Saved settings may need the stretch of the heap that the start keeps clear."""
    try:
        return step()
    except MemoryError:
        arena.started()
        return step()


def _serve(instrument: Instrument, switches: Switches) -> None:
    commands = Commands(instrument, usb.serial_number())
    protocol = Protocol(commands.table, lambda: instrument.running, arena.settle)
    port = Sender(usb)
    panel = owed = None
    _with_room(instrument.restart)
    arena.started()
    while True:
        pio.count_stalls()
        panel = _work_panel(panel, instrument, switches)
        logging = commands.events and commands.events.on
        busy = panel or logging or shutter.busy() or instrument.settings["source"] == "external"
        if usb.wait_for_input(_BUSY_WAIT_MS if busy else _IDLE_WAIT_MS):
            reply = None
            while reply is None and usb.wait_for_input(0):
                try:
                    reply = protocol.take(usb.read_byte())
                except MemoryError:
                    # The signal has stopped. A stale word deeper in the stack can hold a whole mode.
                    gc.collect()
                    instrument.restart()
                    reply = "ERR the Pico has too little free memory for that: try again"
            if reply is not None:
                owed = reply
                lazy.forget()
        # The "1" of *OPC? waits for an exposure. As in IEEE 488.2, another line cuts that query off.
        if owed and not (owed == "1" and shutter.busy()):
            port.send(owed)
            owed = None
        events = commands.events
        if events:
            if events.on:
                events.poll()
            port.offer(events.waiting)


def run() -> None:
    lazy.keep_loaded()
    arena.settle()
    instrument = Instrument(_with_room(settings_file.load))
    switches = Switches()
    try:
        # The collector starts at a class body's locals, and so walks the package from its top. From
        # `sys.modules` its stack of 64 would overflow, and each collection would take twice as long.
        class Serving:
            package = rb
            _serve(instrument, switches)
    finally:
        # Chained DMA outlives a soft reset, and would then read freed memory. A second Ctrl-C,
        # or CircuitPython's reload, must not cut the stop short.
        for _ in range(_TRIES_TO_STOP):
            try:
                instrument.stop()
                clock.stop()
                switches.stop()
                break
            except BaseException:
                pass
