"""The window's mean colour, decoded from the output volts with SMPTE 170M's matrix."""

import numpy as np
import pytest

from helpers.boards import put_on, with_parts
from helpers.screen import Screen
from rasterbench import RasterbenchError
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.runs.rig import Rig

LIMIT = 0.2
CORNERS = [(100 * (bits >> 2), 100 * (bits >> 1 & 1), 100 * (bits & 1)) for bits in range(8)]


def gated(field, lines, start_s, end_s):
    """Each line's mean and subcarrier phasor, between these times after its sync."""
    first = np.ceil((field.starts_s[lines, None] + start_s) * field.rate_hz).astype(int)
    samples = first + np.arange(int((end_s - start_s) * field.rate_hz))
    weights = np.hanning(samples.shape[1] + 2)[1:-1]
    phase = 2 * np.pi * field.system.subcarrier_hz * samples / field.rate_hz
    basis = np.stack([np.ones_like(phase), np.cos(phase), -np.sin(phase)], axis=1)
    weighted = basis * weights
    fit = np.linalg.solve(weighted @ basis.transpose(0, 2, 1), weighted @ field.volts[samples][..., None])
    return fit[:, 0, 0], fit[:, 1, 0] + 1j * fit[:, 2, 0]


def decoded(field, standard, size, follows_burst_size=False):
    """R, G and B in %, over the window's height. Blanking and the burst are the only references."""
    system, height, side = field.system, len(field.starts_s), np.sqrt(size / 100)
    tall = min(round(height * side), height - 6) // 2 * 2
    lines = (height - tall + 1) // 2 + np.arange(tall)
    left_s, right_s = (field.time_s(0, 0.5 + way * side / 2) - field.starts_s[0] for way in (-1, 1))
    luma_v, chroma_v = gated(field, lines, left_s + 0.8e-6, right_s - 0.8e-6)
    blanking_v = gated(field, lines, -1.0e-6, -0.4e-6)[0]
    burst_v = gated(field, lines, system.burst_s[0] + 0.2e-6, system.burst_s[1] - 0.2e-6)[1]
    swings = np.sign(np.angle(burst_v / np.roll(burst_v, 1))) * system.v_switch
    chroma_v = -chroma_v * np.exp(0.25j * np.pi * swings) * abs(burst_v) / burst_v
    chroma_v = np.where(swings > 0, chroma_v.conj(), chroma_v).mean()
    if follows_burst_size:
        chroma_v *= system.burst_peak_v / abs(burst_v).mean()
    setup_v = system.white_v - field.span_v
    luma, chroma = ((luma_v - blanking_v).mean() - setup_v) / field.span_v, chroma_v / field.span_v
    red, blue = luma + chroma.imag / 0.877283, luma + chroma.real / 0.492111
    return 100 * np.array([red, (luma - 0.299 * red - 0.114 * blue) / 0.587, blue])


def worst_error(screen, colours, size=10):
    errors = []
    for colour in colours:
        field = screen.show("window", f"window.size={size} window.colour={','.join(map(str, colour))}")
        errors += [decoded(field, screen.standard, size, follows) - colour for follows in (False, True)]
    return np.abs(errors).max()


def seeded(count):
    random = np.random.default_rng(15)
    greys = np.repeat(random.uniform(0, 1, (count, 1)) ** 3 * 100, 3, axis=1)
    return np.vstack([greys, random.uniform(0, 100, (count, 3))]).round(3).tolist()


@pytest.mark.parametrize("standard", ["ntsc", "pal"])
def test_the_mean_is_the_request(standard):
    with Screen(standard) as screen:
        assert worst_error(screen, [(0.3, 0.3, 0.3), (0, 0, 100), (100, 100, 0), (33.3, 71.2, 5.5)]) < LIMIT
        assert worst_error(screen, [(100, 0, 100)], size=1) < LIMIT


@pytest.mark.sweep
@pytest.mark.parametrize("scan", ["interlaced", "progressive"])
@pytest.mark.parametrize("standard", ["ntsc", "ntsc-j", "pal", "pal-m", "pal-n", "pal-60", "ntsc-443"])
def test_the_mean_is_the_request_for_any_colour(standard, scan):
    with Screen(standard, scan=scan) as screen:
        assert worst_error(screen, CORNERS + seeded(10)) < LIMIT


@pytest.mark.parametrize("gpio_ohms", [30, 50])
def test_greys_are_true_on_a_trimmed_board(gpio_ohms):
    board = with_parts(gpio_ohms=gpio_ohms)
    weights = ",".join(str(round(1e6 * volts)) for volts in board.bit_volts)
    with Screen("ntsc", **{"dac.trim": weights}) as screen:
        put_on(screen.rig, board)
        screen.rig.restart()
        # The DAC's middle, where it leaves a gap or steps back, is near 47 %.
        assert worst_error(screen, [(level,) * 3 for level in (1, 46, 47.5, 49, 100)]) < LIMIT


def test_the_level_scales_the_colour_and_six_phase_keeps_greys_true():
    with Screen("ntsc") as screen:
        field = screen.show("window", "window.level=50 window.colour=80,40.5,0")
        assert decoded(field, "ntsc", 10) == pytest.approx([40, 20.25, 0], abs=LIMIT)
        field = screen.show("window", "chroma=six-phase window.colour=3,3,3")
        assert decoded(field, "ntsc", 10) == pytest.approx([1.5] * 3, abs=LIMIT)


def test_a_level_with_decimals_is_true():
    with Screen("ntsc") as screen:
        field = screen.show("window", "window.level=7.5")
        assert decoded(field, "ntsc", 10) == pytest.approx([7.5] * 3, abs=LIMIT)


def test_a_level_with_decimals_is_true_in_rgb():
    def volts(level):
        with Rig({"output": "rgb", "pattern": "window", "window.size": 100, "window.level": level}) as rig:
            return rig.capture(rig.field_s).volts[:, :3].mean(axis=0, dtype=float)

    black, dim, white = map(volts, (0, 7.5, 100))
    assert 100 * (dim - black) / (white - black) == pytest.approx([7.5] * 3, abs=LIMIT)


def test_guns_switch_its_colours_off():
    with Screen("ntsc") as screen:
        field = screen.show("window", "guns=red-blue window.colour=20,50,80")
        assert decoded(field, "ntsc", 10) == pytest.approx([20, 0, 80], abs=LIMIT)


def test_a_black_window_does_not_show():
    with Screen("ntsc") as screen:
        image = screen.show("window", "window.colour=0,0,0").image()
    assert np.ptp(image[:, 100:-100], axis=1).max() < 1e-4


def test_the_setting_keeps_decimals_and_refuses_the_rest():
    with VirtualPico() as pico:
        assert pico.request("GET window.colour").endswith("window.colour=100,100,100")
        pico.request("SET window.colour=12.3456,-0,1e2")
        for bad in ("1,2", "1,2,3,4", "1,,3", "101,0,0", "0,-1,0", "nan,0,0", "red", ""):
            with pytest.raises(RasterbenchError, match=f"window.colour cannot be '{bad}': it takes R,G,B"):
                pico.request(f"SET window.colour={bad}")
        assert pico.request("GET window.colour").endswith("window.colour=12.3456,0,100")
