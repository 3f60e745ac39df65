"""Each count of ticks that a comment in pio/ claims, measured on the bare chip."""

import numpy as np
import pytest

from rasterbench.bench.chip import Chip
from rasterbench.building.bundle import assemble
from rasterbench.resources import PIO_DIR

PIO0 = 0x50200000
SHIFT_RIGHT, AUTOPULL, JOIN_TX = 3 << 18, 1 << 17, 1 << 30


class Block:
    """PIO 0, driving GP0 to GP15."""

    def __init__(self):
        self.chip, self.free, self.machines = Chip(), 0, 0
        for gpio in range(16):
            self.chip.write(0x40014004 + 8 * gpio, 6)
            self.chip.write(PIO0 + 0xDC, 1 << 26 | gpio << 5)
            self.chip.write(PIO0 + 0xD8, 0xE081)
            self.chip.run(1)

    def load(self, name, pinctrl, words, shift=AUTOPULL | JOIN_TX):
        code, wrap_target, wrap, labels = assemble((PIO_DIR / f"{name}.pio").read_text())
        origin, registers = self.free, PIO0 + 0xC8 + 0x18 * self.machines
        for offset, word in enumerate(code):
            self.chip.write(PIO0 + 0x48 + 4 * (origin + offset), word + origin * (word < 0x2000))
        self.chip.write(registers + 4, (origin + wrap) << 12 | (origin + wrap_target) << 7)
        self.chip.write(registers + 8, SHIFT_RIGHT | shift)
        self.chip.write(registers + 20, pinctrl)
        self.chip.write(registers + 16, origin)
        self.chip.run(1)
        for word in words(labels) if callable(words) else words:
            self.chip.write(PIO0 + 0x10 + 4 * self.machines, word)
        self.free, self.machines = origin + len(code), self.machines + 1

    def edges(self, clocks=2000):
        self.chip.take_trace()
        self.chip.write(PIO0, (1 << self.machines) - 1)
        self.chip.run(clocks)
        trace = self.chip.take_trace()
        return [np.rint(trace.wire(gpio).edges_s * self.chip.sys_hz).astype(int) for gpio in range(16)]


def sync_word(pins, count, picture=0, trigger=0):
    return count << 8 | trigger << 7 | picture << 6 | pins


SYNC_PINS = 3 << 20 | 8


@pytest.mark.parametrize(("picture", "trigger"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_sync_word_lasts_its_count_and_7_ticks_and_1_for_each_cue(picture, trigger):
    block = Block()
    block.load("sync", SYNC_PINS, [sync_word(1, 100, picture, trigger), sync_word(0, 0)])
    assert np.diff(block.edges()[8]) == [107 + picture + trigger]


def test_trigger_rises_9_ticks_after_its_preset_and_stays_2_more_than_its_count():
    block = Block()
    block.load("sync", SYNC_PINS, [sync_word(0, 20), sync_word(1, 0, trigger=1)])
    block.load("trigger", 1 << 29 | 13 << 10, [300, 50])
    edges = block.edges()
    assert list(edges[13] - edges[8][0]) == [309, 309 + 52]


def test_samples_start_5_ticks_after_the_cue_and_hold_for_3_more_than_the_count():
    block = Block()
    block.load(
        "samples", 8 << 20, lambda label: [label["rest"] << 24, label["hold"] << 24 | 0x010001, 200, 0]
    )
    block.load("sync", SYNC_PINS, [sync_word(0, 20), sync_word(1, 0, picture=1)])
    edges = block.edges()
    # Without the firmware's delays the third sample lasts 2 ticks.
    assert list(edges[0] - edges[8][0]) == [5, 6, 7, 7 + 2 + 203]


@pytest.mark.parametrize(("label", "clocks"), [("ends_even", 6), ("ends_odd", 7)])
def test_lookup_takes_6_or_7_clocks_a_pixel(label, clocks):
    block = Block()
    block.load("lookup", 0, lambda labels: [labels[label], 100, 0x04030201], shift=30 << 20 | 1 << 16)
    block.chip.write(PIO0, 1)
    levels = []
    for _ in range(60):
        block.chip.run(1)
        levels.append(block.chip.read(PIO0 + 0x0C) >> 4 & 15)
    assert list(np.diff(np.flatnonzero(np.diff(levels)))) == [clocks] * 3
    assert [block.chip.read(PIO0 + 0x20) >> 3 for _ in range(4)] == [1, 2, 3, 4]


def pushes(block, clocks):
    """The clocks at which machine 0 pushes."""
    block.chip.write(PIO0, (1 << block.machines) - 1)
    start, found = block.chip.clock, []
    for _ in range(clocks):
        block.chip.run(1)
        if block.chip.read(PIO0 + 0x0C) >> 4 & 15:
            block.chip.read(PIO0 + 0x20)
            found.append(block.chip.clock - 1 - start)
    return found


def test_edges_pushes_162_clocks_after_a_lasting_edge_and_ignores_spikes():
    block = Block()
    block.load("edges", 16 << 15, [], shift=0)
    block.chip.write(PIO0 + 0xCC + 0x2000, 16 << 24)  # the jump pin
    changes = [0, 100, 240, 500, 900, 1040, 1300]
    block.chip.drive(16, block.chip.time_s + (np.array(changes) - 0.5) / block.chip.sys_hz, [1, 0] * 3 + [1])
    block.chip.run(5)
    # The synchroniser adds 2.
    assert pushes(block, 1600) == [500 + 164 - 5, 1300 + 164 - 5]


def test_line_pushes_6_clocks_after_the_pins_change_and_interrupts_1026_later():
    block = Block()
    block.load("line", 0, [], shift=0)
    block.load("sync", SYNC_PINS, [sync_word(0, 20), sync_word(1, 0, trigger=1)])
    block.chip.write(PIO0 + 0x12C, 0x100)
    start = block.chip.clock
    (push,) = pushes(block, 100)
    assert start + push - round(block.chip.take_trace().wire(8).edges_s[0] * block.chip.sys_hz) == 6
    block.chip.run(2000, stop_on_irq=True)
    assert block.chip.clock - 1 - start - push == 1026
