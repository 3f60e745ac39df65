"""The firmware keeps clear of the ends of its heap and its stack, and is quick, on every stock image."""

import random
import zlib

import numpy as np
import pytest

from helpers.memory_walk import walk
from helpers.outside import each_image
from helpers.walk_pictures import Bands, Photograph
from helpers.walk_steps import TRIM, Steps
from helpers.walker import Walker
from rasterbench.board import load_board
from rasterbench.pictures.upload import screen_of, upload_lines

pytestmark = pytest.mark.sweep
MICROPYTHON, CIRCUITPYTHON, PICO_W = "MICROPYTHON_UF2", "CIRCUITPYTHON_UF2", "PICO_W_UF2"


def judge(outcome):
    print(outcome, flush=True)
    assert not outcome.faults, str(outcome)


@pytest.mark.parametrize("image", each_image(MICROPYTHON, CIRCUITPYTHON, PICO_W))
def test_random_steps(image):
    print()
    for outcome in walk(image):
        judge(outcome)


def show_bands(image, settings, times):
    """As one step, since a `MEM` on the way would tidy the heap."""
    walker = Walker(image)
    steps = Steps(walker, random.Random(0))

    def sequence():
        steps.set(settings)
        for _ in range(times):
            steps.upload(Bands())

    judge(walker.take("bands", sequence))


@pytest.mark.parametrize("image", each_image(MICROPYTHON))
def test_bands_in_component_leave_stack_for_the_timer(image):
    show_bands(image, "standard=ntsc-443 output=ypbpr", 1)


@pytest.mark.parametrize("image", each_image(MICROPYTHON))
def test_bands_twice_in_pal_with_a_trim(image):
    show_bands(image, f"standard=pal dac.trim={TRIM}", 2)


@pytest.mark.parametrize("output", ["rgb", "ypbpr"])
@pytest.mark.parametrize("image", each_image(PICO_W))
def test_bands_twice_on_the_rgb_board_with_a_pico_w(image, output):
    show_bands(image, f"output={output}", 2)


@pytest.mark.parametrize("image", each_image(CIRCUITPYTHON))
def test_bands_twice_with_a_trim_and_erase_on_circuitpython(image):
    show_bands(image, f"dac.trim={TRIM} erase=16", 2)


@pytest.mark.parametrize("image", each_image(MICROPYTHON))
def test_a_photograph_uploads_in_6_s(image):
    walker = Walker(image)
    screen = screen_of(walker.request)
    file = Photograph().render(screen).encode()
    assert len(file) > 0.9 * screen.width * screen.rows
    lines = list(upload_lines(file))

    def send():
        start_s = walker.pico.chip.time_s
        for sent, line in enumerate(lines, 1):
            walker.request(line)
            assert walker.pico.chip.time_s - start_s <= 6, f"at line {sent} of {len(lines)}"

    judge(walker.take(f"{len(file)} bytes", send))
    assert walker.settings()["pattern"] == "uploaded"


def fields_of(traces):
    """For each whole field: when it starts, a checksum of its DAC codes, and the highest of them."""
    pins = load_board().pins
    starts_s = np.concatenate([trace.wire(pins.vtrig).rises_s for trace in traces])
    changes = [trace.only(pins.dac) for trace in traces]
    times_s = np.concatenate([each.times_s for each in changes])
    codes = np.concatenate([each.levels for each in changes]) >> min(pins.dac)
    fields = np.split(codes, np.searchsorted(times_s, starts_s))[1:-1]
    return [(at_s, zlib.crc32(each), each.max()) for at_s, each in zip(starts_s, fields, strict=False)]


def answer_s(walker, switch):
    """From the switch going down to the first field that shows the whole of the new page."""
    colour_cycle_s = 5 / 59.94  # Four whole fields.
    walker.traces = []
    walker.wait(colour_cycle_s)
    old = {checksum for _, checksum, _ in fields_of(walker.traces)}
    down_s = walker.pico.chip.time_s
    walker.press(switch)
    walker.wait(max(down_s + 0.5 - walker.pico.chip.time_s, 0) + 1.5 * colour_cycle_s)
    fields, walker.traces = fields_of(walker.traces), None
    new = {checksum for _, checksum, _ in fields[-4:]}
    assert not new & old, "the page has not changed"
    assert min(highest for _, _, highest in fields[-4:]) > 128, "the screen is black"
    last_other = max(number for number, (_, checksum, _) in enumerate(fields) if checksum not in new)
    return round(float(fields[last_other + 1][0] - down_s), 3)


@pytest.mark.parametrize("image", each_image(CIRCUITPYTHON))
def test_the_menu_answers_a_press_within_half_a_second(image):
    """It opens, moves down, lists the groups of patterns, moves up, and goes back."""
    walker = Walker(image)
    seconds = [
        (switch, answer_s(walker, switch)) for switch in ("select", "next", "select", "back", "select")
    ]
    print(seconds)
    assert max(each for _, each in seconds) <= 0.5
