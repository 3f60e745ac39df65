"""MicroPython's heap, which the fast virtual Pico does not model."""

import pytest

from helpers.exact import ask, type_in
from helpers.misses import known_miss
from helpers.outside import stock_image
from rasterbench.bench.exact import ExactPico

pytestmark = pytest.mark.sweep
HEAP_END = 0x2004_0000  # Of the striped SRAM banks.
STACK_END = 0x2004_2000
LINE_VECTOR = 0x2000_0000 + 4 * (16 + 7)  # The table is at the start of SRAM.


@pytest.fixture
def pico():
    pico = ExactPico(stock_image())
    pico.chip.record_pins = False
    return pico


def free_bytes(pico):
    return int(ask(pico, "MEM")["free"])


def test_sixty_kibibytes_are_free(pico):
    # 1.23 leaves 43 kB, and the later ones 57.
    known_miss("the free heap in bytes", free_bytes(pico), aim=60 * 1024, between=(42_000, 58_000))


def test_the_frame_buffer_is_at_the_top(pico):
    type_in(pico, b"\x03")
    said = type_in(pico, b"from rb.hw.arena import WHOLE; WHOLE.address + len(WHOLE.view)\r")
    assert HEAP_END - 2000 < int(said.split()[-2]) <= HEAP_END


def test_moving_patterns_and_outside_lock_give_their_memory_back(pico):
    def visit(*changes):
        for change in (*changes, "source=internal standard=pal pattern=black"):
            assert pico.request(f"SET {change}") == "OK"
        return free_bytes(pico)

    moving = "pattern=counter", "pattern=scroll", "pattern=bounce"
    # The interpreter keeps the names of each module that it has once loaded.
    before = visit("source=external", "source=internal", "pattern=counter", "pattern=ramp")
    assert visit("standard=ntsc", *moving, "pattern=black", "standard=pal", *moving) > before - 2000
    assert visit("pattern=bounce", "source=external") > before - 2000


def test_the_line_interrupt_leaves_no_reference_to_its_code_on_the_stack(pico):
    """The collector would find it in an unused word of a later call, and keep 20 kB."""
    read = pico.chip.read
    pico.request("SET source=external")
    trampoline = read(LINE_VECTOR) & ~1
    function = read(trampoline + 16)
    assert 0x2000_0000 < function < HEAP_END
    for line in ("SET erase=16", "STATUS", "GET", "SET erase=1") * 3:
        pico.request(line)
        pico.run(0.02)
        assert function not in map(read, range(HEAP_END, STACK_END, 4))
