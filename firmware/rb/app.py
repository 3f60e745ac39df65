"""Starts the signal, serves the serial port, and stops the hardware on every way out."""

from rb import settings
from rb.commands import Commands
from rb.generator import Generator
from rb.hw import halt, shutter, usb
from rb.protocol import Protocol

_BUSY_WAIT_MS = 20


def run() -> None:
    generator = Generator(settings.defaults())
    try:
        generator.restart()
        protocol = Protocol(Commands(generator, usb.serial_number()).table)
        while True:
            # A virtual Pico stops its clock during an endless wait.
            if usb.wait_for_input(_BUSY_WAIT_MS if shutter.busy() else -1):
                reply = protocol.take(usb.read_byte())
                if reply:
                    usb.write_line(reply)
    finally:
        # Chained DMA outlives a soft reset, and would then read freed memory. A second Ctrl-C
        # must not cut the stop short.
        while True:
            try:
                halt.halt()
                break
            except KeyboardInterrupt:
                pass
