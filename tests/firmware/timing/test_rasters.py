"""The setting `raster`: H, V, composite sync and the picture's place, read from the pins."""

from itertools import pairwise

import numpy as np
import pytest

from helpers import some_on_image
from helpers.bench import harmonic_left, integrator_triggers_s
from helpers.channels import BOARD, record
from helpers.fields import assert_even, filtered
from helpers.modelines import DACS, PINS, Played, levels, mode_of, pulses, random_modeline
from rasterbench import RasterbenchError
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.pico.circuitpython import CircuitPythonPico
from rasterbench.bench.runs import rig as rigs
from rasterbench.bench.runs.rig import Rig
from rasterbench.building.presets import presets

VGA = "25.175,640,656,752,800,480,490,492,525"


def assert_true_to_the_modeline(played):
    """For `pattern=white`."""
    mode = played.mode
    periods_s = np.diff(played.lines_s)
    assert periods_s.mean() == pytest.approx(mode.line_s, rel=200e-6)
    assert np.ptp(periods_s) < 1e-10
    assert played.syncs_s == pytest.approx(mode.sync_s, abs=40e-9)
    line_s = periods_s.mean()
    assert np.diff(played.fields_s) == pytest.approx(mode.field_lines * line_s, abs=7e-9)
    assert played.verticals_s == pytest.approx(mode.vertical_lines * line_s, abs=40e-9)
    # V starts with H, or for a second field midway between two.
    half_lines = 2 * (played.fields_s - played.lines_s[0]) / line_s
    assert (half_lines + 0.5) % 1 == pytest.approx(0.5, abs=1e-3)
    assert (np.round(half_lines) % 2 == 0).any()

    green = played.trace.wire(BOARD.rgb.green[-1])
    for field in (1, 2):
        starts_s = played.picture_lines_s(field)
        span_s = played.fields_s[field - 1], starts_s[-1] + line_s
        left_s, right_s = (
            each[(each > span_s[0]) & (each < span_s[1])] for each in (green.rises_s, green.falls_s)
        )
        tolerance_s = 0.005 * np.ptp(mode.picture_s)
        assert left_s - starts_s == pytest.approx(mode.picture_s[0], abs=tolerance_s)
        assert right_s[-mode.height :] - starts_s == pytest.approx(mode.picture_s[1], abs=tolerance_s)
        assert np.ptp(left_s - starts_s) < 1e-10


def assert_gated(played, gate):
    """Away from the edges, which may be moved by a few clocks to meet another."""
    wires = [played.trace.wire(pin) for pin in (PINS.hdrive, PINS.vtrig, PINS.csync)]
    edges_s = np.unique(np.concatenate([wire.edges_s for wire in wires]))
    times_s = ((edges_s[1:] + edges_s[:-1]) / 2)[np.diff(edges_s) > 70e-9]
    line, field = (
        levels(wire, times_s) != low for wire, low in zip(wires, played.mode.negative, strict=False)
    )
    assert field.any()
    assert np.array_equal(levels(wires[2], times_s), ~(line | field) if gate == "and" else line == field)


@pytest.mark.parametrize("name", some_on_image(presets(), "vga", "svga", "ega", "576i", "nes", "model-2"))
@pytest.mark.slow_except("vga", "ega", "576i")
def test_each_preset_is_true_to_its_modeline(name):
    played = Played(name, 2.3, pattern="white")
    assert_true_to_the_modeline(played)
    assert_gated(played, "and")


def play_at_random(seed):
    word, offset, gate = random_modeline(seed), (0, -10, 10, 3.3)[seed % 4], ("xnor", "and")[seed // 4 % 2]
    played = Played(word, 3.1, pattern="white", rate_offset=offset, **{"sync.gate": gate})
    assert_true_to_the_modeline(played)
    assert_gated(played, gate)


@pytest.mark.parametrize("seed", some_on_image(range(16), 0, 1, 2, 3))
@pytest.mark.slow_except("0", "1", "2")
def test_any_modeline_is_played_truly(seed):
    play_at_random(seed)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(16, 200))
def test_many_more_modelines(seed):
    play_at_random(seed)


@pytest.mark.parametrize("kind", ["pico2", "pico-w", "circuitpython"])
@pytest.mark.slow_except("pico2", "circuitpython")
def test_other_chips_and_pythons_play_it_too(kind, monkeypatch):
    if kind == "circuitpython":
        monkeypatch.setattr(rigs, "plug_in", lambda *_, **__: CircuitPythonPico())
    assert_true_to_the_modeline(Played("vga-400", 2.3, pattern="white", model=kind))


@pytest.mark.parametrize(("standard", "line_hz"), [("ntsc", 4.5e6 / 286), ("pal", 15_625)])
@pytest.mark.parametrize("offset", [0, -10, 4.5])
@pytest.mark.slow_except("0-pal-15625", "4.5-ntsc-15734.265734265735")
def test_a_standard_in_rgb_has_even_lines_upright_strokes_and_an_offset(standard, line_hz, offset):
    with Rig(
        {"output": "rgb", "standard": standard, "rate_offset": offset, "pattern": "stripes-vertical"}
    ) as rig:
        trace = record(rig, 1)
    lines_s, widths_s = pulses(trace.wire(PINS.hdrive), False)
    speed = 1 + offset / 100
    assert 1 / np.diff(lines_s) == pytest.approx(line_hz * speed, rel=200e-6)
    assert np.median(widths_s) == pytest.approx(4.7e-6 / speed, abs=40e-9)
    edges_s = trace.wire(BOARD.rgb.green[-1]).edges_s
    top, bottom = (
        edges_s[(edges_s > lines_s[n]) & (edges_s < lines_s[n + 1])] - lines_s[n] for n in (30, 258)
    )
    assert len(top) >= 640
    assert top == pytest.approx(bottom, abs=1e-10)


@pytest.mark.parametrize(
    ("output", "on_green", "has_sync"), [("rgb", False, False), ("rgb", True, True), ("ypbpr", False, True)]
)
def test_sync_on_green(output, on_green, has_sync):
    played = Played("480p", 1.1, output=output, pattern="white", **{"sync.on_green": on_green})
    wanted_s = played.trace.wire(PINS.csync).edges_s[: None if has_sync else 0]
    assert np.array_equal(played.trace.wire(BOARD.rgb.luma_sync).edges_s, wanted_s)
    assert played.picture(8)[..., 1] == pytest.approx(0.7 + 0.3 * has_sync, abs=7e-3)


def places(played):
    return (played.lines_s[0] - played.fields_s) / np.diff(played.lines_s).mean()


RASTERS = ["svga", "ega", "576i", "vga", "neo-geo", *map(random_modeline, range(5))]


@pytest.mark.parametrize("count", [3, 16])
@pytest.mark.parametrize("raster", some_on_image(RASTERS, "svga"))
@pytest.mark.slow_except("ega-3", "576i-3")
def test_erase_is_even_and_moves_nothing_else(raster, count):
    played = Played(raster, count + 1.5, erase=count, pattern="black")
    assert_even(np.round(places(played) + 0.001, 9) % 1 - 0.001, count)
    assert np.ptp(np.diff(played.lines_s)) < 1e-10
    assert np.ptp(played.verticals_s) < 1e-10


@pytest.mark.parametrize("gate", ["and", "xnor"])
@pytest.mark.parametrize("raster", ["nes", "480p", "mda", "480i", "vga-72"])
@pytest.mark.slow_except("nes-and", "480i-xnor")
def test_erase_is_even_over_composite_sync_too(raster, gate):
    played = Played(raster, 9.5, erase=8, pattern="black", **{"sync.gate": gate})
    line_s, csync = np.diff(played.lines_s).mean(), played.trace.wire(PINS.csync)
    # Vertical sync starts with V, and an integrator of one line fires a steady time later.
    starts_s = csync.falls_s[np.abs(csync.falls_s - played.fields_s[:, None]).argmin(1)]
    assert starts_s == pytest.approx(played.fields_s, abs=0.002 * line_s)
    for threshold in (0.3, 0.5, 0.7):
        triggers_s = integrator_triggers_s(csync, threshold, line_s)[-8:]
        assert np.ptp(triggers_s - played.fields_s[-8:]) < 0.002 * line_s
    for constant in (0.5, 1.6):
        assert harmonic_left(integrator_triggers_s(csync, 0.5, constant * line_s)[-8:] / line_s, 1, 8) < 0.1


@pytest.mark.parametrize("method", ["dac", "timing"])
@pytest.mark.parametrize(("n", "k"), [(2, 1), (7, 3)])
@pytest.mark.parametrize("raster", some_on_image(RASTERS[:5], "vga"))
@pytest.mark.slow_except("svga-2-1-dac", "576i-7-3-timing")
def test_moire_is_down_35_db_from_the_first_line_of_the_picture(raster, n, k, method):
    played = Played(
        raster, 5.2, pattern="black", **{"moire.harmonic": n, "moire.k": k, "moire.method": method}
    )
    wire, line_s = played.trace.wire(PINS.voffset), played.mode.line_s
    starts_s = [played.picture_lines_s(field + 1)[0] for field in range(4)]
    for line in (0, played.mode.height // 2, -1):
        at_s = np.array(starts_s) + (line % played.mode.height + 0.5) * line_s
        duties = np.array([filtered(wire, each, each + line_s / 4).mean() for each in at_s])
        lines = places(played)[:4] + (duties - 0.5) / 0.25
        assert 20 * np.log10(harmonic_left(lines, n, 2) + 1e-9) < -35


@pytest.mark.on_image
def test_sync_has_only_the_old_rate_and_the_new_during_a_change():
    steps = ["vga", "svga", "cga", "model-2", "vga-400"]
    with Rig({"output": "rgb", "raster": steps[0], "pattern": "black"}) as rig:
        for old, new in pairwise(steps):
            rig.pico.request(f"SET raster={new}")
            rig.pico.run(0.02)
            wires = rig.catch_up()
            for name in ("hdrive", "csync"):
                for edges_s in (wires[name].rises_s, wires[name].falls_s):
                    periods_s = np.diff(edges_s)
                    # The longest vertical sync is a gap in csync.
                    is_known = periods_s > (0.9e-3 if name == "hdrive" else 1.5 * mode_of("svga").line_s)
                    for mode in map(mode_of, (old, new)):
                        is_known |= np.abs(periods_s / mode.line_s - 1) < 200e-6
                    assert is_known.all(), (old, new, name, periods_s[~is_known])
            assert np.diff(wires["hdrive"].rises_s)[-1] == pytest.approx(mode_of(new).line_s, rel=200e-6)


@pytest.mark.on_image
def test_the_processor_does_nothing_for_a_line_or_a_field():
    with Rig({"output": "rgb", "raster": "svga", "pattern": "white", "erase": 2}) as rig:
        rig.catch_up()
        rig.pico.hold_cpu(5 * rig.field_s)
        wires = rig.catch_up()
        assert rig.stalls == 0
    lines_s = np.diff(wires["hdrive"].rises_s)
    assert lines_s == pytest.approx(mode_of("svga").line_s, rel=200e-6)
    assert np.abs(np.diff(wires["vtrig"].rises_s)[:4] / lines_s[0] - 628) == pytest.approx(
        [0.5] * 4, abs=2e-3
    )


@pytest.mark.parametrize("raster", ["vga", "svga", "standard", "ega"])
@pytest.mark.slow_except("vga")
def test_dma_has_as_much_time_to_spare_as_in_pal(raster):
    settings = {"output": "rgb", "raster": raster, "standard": "pal", "pattern": "palette"}
    with Rig(settings, dma_delay_clocks=4) as rig:
        assert len(record(rig, 1.1).only(DACS).times_s) > 50_000
        assert rig.stalls == 0


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("vgaa", "did you mean vga"),
        ("25.175,640,656", "3 of its 9 figures"),
        (VGA.replace("25.175", "x"), "the pixel clock is 'x'"),
        (VGA.replace("25.175", "0"), "the pixel clock is '0'"),
        (VGA.replace("25.175", "nan"), "the pixel clock is 'nan'"),
        (VGA.replace("25.175", "9" * 400), "the pixel clock is '999"),
        (VGA.replace("656", "656.5"), "hsyncstart is '656.5'"),
        (VGA.replace("656", "-656"), "hsyncstart is '-656'"),
        (VGA.replace("656", ""), "hsyncstart is ''"),
        (VGA.replace("656", "639"), "hsyncstart is 639, and must be at least hdisplay, 640"),
        (VGA.replace("752", "656"), "hsyncend is 656, and must be above hsyncstart, 656"),
        (VGA.replace("800", "751"), "htotal is 751"),
        (VGA.replace("490", "479"), "vsyncstart is 479"),
        (VGA.replace("492", "490"), "vsyncend is 490"),
        (VGA.replace("525", "491"), "vtotal is 491"),
        (VGA + ",+hsync,-hsync", "both"),
        (VGA + ",doublescan", "'doublescan' is not one of the flags"),
        (VGA + ",", "'' is not one of the flags"),
        ("65,1024,1048,1184,1344,768,771,777,806", "line rate is 48.363 kHz, and must be from 14 to 38"),
        (VGA.replace("25.175", "11.1"), "line rate is 13.875 kHz"),
        (VGA.replace("25.175", "17"), "field rate is 40.476 Hz, and must be from 45 to 120"),
        ("25.175,640,656,752,800,240,245,247,260", "field rate is 121.03 Hz"),
        ("30,640,656,752,800,600,610,612,641", "a field is 641 lines"),
        (VGA.replace("752", "658"), "line sync is 0.079444 us"),
        ("25.175,640,656,752,800,522,523,524,525", "blanking is 3 lines"),
        (VGA.replace("640", "200"), "width is 7.9444 us"),
    ],
)
def test_a_wrong_modeline_is_refused_with_the_figure(pico, word, cause):
    before = pico.request("GET")
    with pytest.raises(RasterbenchError, match=cause):
        pico.request(f"SET pattern=red raster={word}")
    assert pico.request("GET") == before


@pytest.fixture(scope="module")
def pico():
    with VirtualPico() as pico:
        pico.chip.record_pins = False
        pico.request("SET output=rgb raster=svga")
        yield pico


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ("output=composite", "takes no other raster.*raster=standard"),
        ("output=composite raster=standard rate_offset=1", "takes no other rate_offset"),
        ("rate_offset=-10.01", "from -10 to 10"),
        ("erase=2 erase_span=half", "half of each gap"),
    ],
)
def test_what_a_raster_rules_out(pico, pairs, cause):
    with pytest.raises(RasterbenchError, match=cause):
        pico.request(f"SET {pairs}")


def test_a_modeline_is_kept_with_both_polarities_and_status_gives_its_rate(pico):
    pico.request("SET raster=13.5,720,739,801,858,480,488,494,524,INTERLACE,+VSync")
    assert (
        pico.request("GET raster") == "OK raster=13.5,720,739,801,858,480,488,494,524,-hsync,+vsync,interlace"
    )
    assert "line_hz=15734.27 lines=262.5 interlaced=true" in pico.request("STATUS")
    pico.request("SET raster=svga")


def test_the_shutter_follows_a_negative_v():
    with Rig({"output": "rgb", "raster": "vga", "erase": 3, "pattern": "black"}) as rig:
        rig.pico.request("EXPOSE")
        wires = rig.capture(6 * rig.field_s, rate_hz=None).wires
    opens_s, closes_s = wires["shutter"].edges_s
    assert np.abs(wires["vtrig"].falls_s - opens_s).min() < 1e-6
    assert closes_s - opens_s == pytest.approx(3 / 59.94, abs=10e-6)
