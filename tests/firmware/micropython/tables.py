"""Prints what the firmware's logic computes. Real MicroPython and CPython must print the same."""

import binascii
import sys

from rb import lazy
from rb.control import settings
from rb.control.protocol import Protocol
from rb.outputs.composite import Encoder
from rb.picture import patterns
from rb.picture.canvas import Canvas
from rb.systems.six_phase import boost_edges
from rb.timing import plan, sync
from rb.timing.standards import STANDARDS


def show(*values):
    sys.stdout.write(" ".join(str(value) for value in values) + "\n")


class Port:
    unread = bytearray(b"SET Scan=Progressive edge_boost=3\r\nsat\nset patern=a\nset chroma=six\n\xff\n")
    unread += b"x" * 5000 + b"\n"
    at = 0

    def wait_for_input(self, _):
        return self.at < len(self.unread)

    def read_byte(self):
        self.at += 1
        return self.unread[self.at - 1]

    def write(self, data):
        show(data.decode().strip())


class Shown(Encoder):
    def store_codes(self, pen, codes, palette=0):
        show(pen, list(codes), palette)


lazy.keep(lazy.APP)
frame, port = memoryview(bytearray(110 * 380)), Port()
protocol = Protocol(
    ["set"], lambda _, words: str(sorted(settings.changed(settings.defaults(), words).items())), port, bool
)
while port.wait_for_input(0):
    protocol.receive()
    protocol.answer()
    protocol.send_reply()

for name in sorted(STANDARDS):
    for chroma in ("exact", "six-phase"):
        chosen = settings.changed(settings.defaults(), ["standard=" + name, "chroma=" + chroma])
        output = Shown(chosen)
        # The stored picture is a file.
        for pattern in patterns.NAMES[:-1]:
            canvas = None
            lazy.start(pattern)
            canvas = Canvas(output.raster, output, frame, bytearray(), None, chosen)
            output.begin(canvas, None)
            if pattern in output.signals:
                getattr(lazy.load(output.signals[pattern]), pattern.replace("-", "_"))(canvas, output)
            else:
                patterns.painter(pattern)(canvas)
            for row in range(min(sum(canvas.taken), 4)):
                boost_edges(canvas.row(row), canvas.width, 2)
                show(binascii.hexlify(canvas.row(row)).decode())
    for field in plan.fields(output.raster, settings.defaults(), 4):
        show(sync.interval_words(output.raster, field, 250), sync.broad_trigger_words(output.raster, field))

for name in ("standard " + lazy.load("rb.presets").NAMES).split():
    chosen = settings.changed(settings.defaults(), ["output=rgb", "raster=" + name, "erase=3"])
    raster = plan.raster_of(chosen)
    show(name, raster.clock.pll, raster.line_ticks, raster.sync_ticks, raster.width, raster.front_porch_ticks)
    for field in plan.fields(raster, chosen, 3) if name != "standard" else ():
        show(lazy.load("rb.timing.separate_sync").vertical_sync(raster, field, field.interval_lines, 100))
