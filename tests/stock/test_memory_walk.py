"""The firmware keeps clear of the ends of its heap and its stack, and is quick, on every stock image."""

import functools
import math
import random

import pytest

from helpers.heap_watch import HeapWatch
from helpers.memory_walk import walk
from helpers.menu_timing import answer_s
from helpers.misses import known_miss
from helpers.outside import each_image, stock_image
from helpers.walk_pictures import Bands, Photograph
from helpers.walk_steps import TRIM, Steps
from helpers.walker import Walker
from rasterbench.bench.exact import ExactPico
from rasterbench.board.carriers import carrier_names
from rasterbench.pictures.upload import screen_of, upload, upload_lines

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
def test_bands_under_an_outside_source_leave_stack_for_the_line_interrupt(image):
    walker = Walker(image)

    def sequence():
        walker.allow_restarts(math.inf)
        for _ in range(6):  # The timer lands somewhere else each time.
            walker.request("SET source=external jitter.enabled=true")
            walker.wait(0.3)
            upload(walker.request, Bands())
        walker.request("SET source=external")
        walker.request("SET source=internal pattern=uploaded")

    judge(walker.take("bands", sequence))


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


# Each of these keeps code or a table in the heap, and pal-60 has the longest rows.
HEAVIEST = {
    "composite": f"standard=pal-60 dac.trim={TRIM} chroma=six-phase erase=16 guns=blue-only",
    "svga": f"output=ypbpr raster=svga rate_offset=-10 sync.gate=xnor dac.trim={TRIM} erase=16 guns=red",
    "s-video": "output=s-video standard=pal-60 chroma=six-phase erase=16 guns=blue-only aspect=16:9",
    "mono": f"output=mono rate_offset=-10 standard=pal dac.trim={TRIM} erase=16 guns=red",
    "vga-base": "raster=svga rate_offset=-10 sync.gate=xnor sync.on_h=true erase=16 guns=red",
}
HEAVY_JOBS = [
    "select next select back back select select",  # The stored picture, with a banner.
    "select next select next next next select back back select back",  # The monoscope, and its neighbour.
    "select next select back back back select select next next",  # The moving patterns.
    "select back back select select",  # Save.
    "select next next select next select select",  # Another standard.
    "select back back back back select select",  # Lock status.
    "select select" + " next" * 8,  # The tour.
    "SET pattern=focus; next next; SET pattern=checkerboard grid.marks=both grid.rows=48;" + " back" * 4,
    "select" + " next" * 13 + " select select next select",  # The patterns' options.
    "SET {} pattern=strokes; next next",  # A banner over 256 colours.
    "SET pattern=window window.colour=20,50,70 chroma=exact; next back",
    "SET {} jitter.k=12345; SAVE; HELP jitter.k; PROBE PULSES ms=20; PROBE PINS",
    "select back back back back back select",  # Trim levels.
]


def work(walker, job):
    """Its parts are commands, or presses in lower case."""
    walker.allow_restarts(math.inf)
    for part in job.split("; "):
        for switch in part.split() if part.islower() else ():
            walker.press(switch)
        if not part.islower():
            walker.request(part)


@pytest.mark.parametrize("kind", HEAVIEST)
@pytest.mark.parametrize("image", each_image(MICROPYTHON, CIRCUITPYTHON, PICO_W))
def test_each_large_job_has_room_with_every_heavy_setting_on(image, kind):
    walker = Walker(image, kind if kind in carrier_names() else None)
    for line in (f"SET {HEAVIEST[kind]}", "SAVE", "LOG ON"):
        walker.request(line)

    def from_the_bars(job):
        if job is HEAVY_JOBS[0]:
            upload(walker.request, Bands())
        work(walker, "SET pattern=smpte; " + job.format(HEAVIEST[kind]))

    for job in HEAVY_JOBS:
        judge(walker.take(job, functools.partial(from_the_bars, job)))


@pytest.mark.parametrize("image", each_image(MICROPYTHON, PICO_W))
def test_an_outside_source_starts_with_room_to_spare_with_every_heavy_setting_on(image):
    """Whether a tight start fails depends on the gaps that earlier jobs left, so this judges the room."""
    walker = Walker(image)
    heavy = f"standard=pal-60 chroma=six-phase dac.trim={TRIM} erase=16 erase_span=half"
    outside = "SET source=external jitter.enabled=true vertical=countdown output=composite"
    for before, start in [
        (f"LOG ON; SET output=s-video {heavy}; SAVE", outside),
        ("select back", "select"),  # Closing the menu starts it beside the switches' code.
        ("SET source=calibration", f"{outside} standard=pal erase=1 moire.harmonic=3"),
    ]:
        walker.heap = None
        judge(walker.take(before, functools.partial(work, walker, before)))
        walker.heap = HeapWatch(walker.pico)
        judge(walker.take(start, functools.partial(work, walker, start)))
        print("least in the middle:", walker.heap.least_free_bytes)
        assert "source=external" in walker.request("STATUS")
        # With 6,000, MicroPython 1.23 has found no gap for the trim's table.
        assert 10_000 <= walker.heap.least_free_bytes < math.inf


@pytest.mark.parametrize("image", each_image(MICROPYTHON))
def test_a_photograph_uploads_in_6_s(image):
    walker = Walker(image)
    screen = screen_of(walker.request)
    file = Photograph().render(screen).encode()
    assert len(file) > 0.85 * screen.width * screen.rows
    lines = list(upload_lines(file))

    def send():
        start_s = walker.pico.chip.time_s
        for sent, line in enumerate(lines, 1):
            walker.request(line)
            assert walker.pico.chip.time_s - start_s <= 6, f"at line {sent} of {len(lines)}"

    judge(walker.take(f"{len(file)} bytes", send))
    assert walker.settings()["pattern"] == "uploaded"


HEAVY = f"standard=pal pattern=monoscope erase=16 erase_span=half dac.trim={TRIM}"


@pytest.mark.parametrize(
    ("settings", "untimed", "timed"),
    [
        pytest.param("pattern=smpte", "", "select next select back select", id="browsing"),
        pytest.param(HEAVY, "", "select next select", id="browsing-with-heavy-settings"),
        pytest.param("pattern=smpte", "select next next select next next", "select", id="choosing-pal"),
    ],
)
@pytest.mark.parametrize("image", each_image(CIRCUITPYTHON))
def test_the_menu_answers_a_press_within_half_a_second(image, settings, untimed, timed):
    walker = Walker(image)
    walker.request(f"SET {settings}")
    for switch in untimed.split():
        walker.press(switch)
    seconds = [(switch, answer_s(walker, switch)) for switch in timed.split()]
    print(seconds)
    slowest_s = max(each for _, each in seconds)
    if untimed:  # A new standard loads the code that starts the hardware, and starts it.
        known_miss("the answer's time in s", slowest_s, aim=0.5, between=(0.5, 0.8))
    assert slowest_s <= 0.5


@pytest.mark.parametrize("image", each_image(CIRCUITPYTHON))
def test_the_menu_answers_as_quickly_with_a_photograph_in_memory(image):
    walker = Walker(image)
    for line in upload_lines(Photograph().render(screen_of(walker.request)).encode()):
        walker.request(line)
    walker.request("SET pattern=smpte")
    for switch in ["select", "next", "select", "back", "back"]:
        walker.press(switch)
    seconds = answer_s(walker, "select")  # The page that lists it, if it is whole.
    print(seconds)
    assert seconds <= 0.5


@pytest.mark.parametrize(
    ("before", "change", "released_s", "missed_s"),
    [
        ("output=composite", "output=rgb", 0.421, None),
        ("output=rgb", "output=ypbpr", 0.404, None),
        ("output=ypbpr", "output=composite", 0.278, 0.415),
        ("standard=ntsc", "standard=pal", 0.320, 0.4),
        ("scan=interlaced", "scan=progressive", 0.275, 0.36),
        ("source=internal", "source=external", 0.599, None),
        ("source=external", "source=internal", 0.290, 0.59),
    ],
)
def test_a_restart_is_at_most_a_tenth_slower_than_in_379635d(before, change, released_s, missed_s):
    """That release kept in its heap the code that is now loaded for each restart."""
    pico = ExactPico(stock_image())  # A fresh heap, or the last test would decide when it collects.
    pico.chip.record_pins = False
    pico.request(f"SET {before}")
    start_s = pico.chip.time_s
    pico.request(f"SET {change}")
    seconds, aim_s = pico.chip.time_s - start_s, 1.1 * released_s
    print(f"{seconds:.3f} s")
    if missed_s:
        known_miss("the restart's time in s", seconds, aim=aim_s, between=(aim_s, missed_s))
    assert seconds <= aim_s
