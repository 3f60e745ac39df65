"""`measure` on odd sources, damaged captures, moved fields and logic captures."""

from dataclasses import replace

import numpy as np
import pytest

from helpers.bench import pins
from rasterbench import simulate
from rasterbench.bench.sources import SOURCES
from rasterbench.captures import open_capture
from rasterbench.measure import measure_file, measure_volts

RATE_HZ = 12.5e6


def volts_of(name, fields=4, **changes):
    return replace(SOURCES[name], **changes).render(fields, RATE_HZ).volts


def report_of(name, fields=4, **changes):
    return measure_volts(volts_of(name, fields, **changes), RATE_HZ).report


@pytest.mark.parametrize(
    ("name", "lines", "line_us", "width_us", "note"),
    [
        ("narrow-sync", 312, 64, 2.5, None),
        ("wide-sync", 312, 64, 8, None),
        ("short-field", 228, 63.6952, 4.7, None),
        ("long-field", 342, 63.6952, 4.7, None),
        ("ghost", 262, 63.6952, 4.7, "echo of +30% at 2.0 µs"),
        ("far-ghost", 262, 63.6952, 4.7, "echo of +30% at 8.0 µs"),
        ("alternating", 262, 63.5556, 4.7, None),
        ("doubled-vsync", 318, 64.28, 4.7, "doubled"),
        ("weak", 262, 63.6952, 4.7, None),
        ("xnor", 262, 63.6952, 4.7, None),
    ],
)
def test_harder_source_gives_its_timing(name, lines, line_us, width_us, note):
    report = report_of(name)
    assert report.values["field_lines"] == lines
    assert report.values["field_frequency_hz"] == pytest.approx(1e6 / line_us / lines, abs=0.001)
    assert report.values["line_period_us"] == pytest.approx(line_us, abs=2e-4)
    assert report.values["sync_width_us"] == pytest.approx(width_us, abs=0.03)
    assert [note in text for text in report.notes] == [True] * bool(note)


def test_noise_is_not_reported_as_jitter():
    report = report_of("weak")
    assert report.values["noise_mv"] == pytest.approx(100, rel=0.05)
    assert "moves each edge" in report.not_measured["jitter_rms_ns"]


def test_edges_shorter_than_a_sample_are_not_reported_as_jitter():
    volts = np.where(volts_of("megadrive", picture="black") < -0.2, -0.3, 0)
    report = measure_volts(volts, RATE_HZ).report
    assert "moves each edge" in report.not_measured["jitter_rms_ns"]


def test_alternating_lines_are_jitter():
    values = report_of("alternating").values
    assert (values["jitter_rms_ns"], values["jitter_pp_ns"]) == pytest.approx((70, 140), abs=3)


@pytest.mark.parametrize("stale_lines", [2.3, 5.01, 5.5, 300.7])
@pytest.mark.parametrize("stale_from_line", [17, 100], ids=["vertical sync", "picture"])
def test_stale_buffer_is_named_and_left_out(stale_lines, stale_from_line):
    volts, line = volts_of("ntsc"), RATE_HZ * 63.5556e-6
    stale = volts[round(stale_from_line * line) :][: round(stale_lines * line)]
    report = measure_volts(np.concatenate([stale, volts]), RATE_HZ).report
    assert report.failed == []
    assert report.values["jitter_rms_ns"] < 2
    assert report.values["field_lines"] == 262.5
    assert report.values["subcarrier_hz"] == pytest.approx(315e6 / 88, abs=1)
    if stale_from_line == 100:
        assert report.breaks_s == pytest.approx([len(stale) / RATE_HZ], abs=130e-6)
        assert "splice" in report.notes[0]


@pytest.mark.parametrize(("name", "pp_ns"), [("vhs", 3000), ("disc", 10_000), ("nes", 186)])
def test_a_sources_own_phase_error_is_jitter_and_no_splice(name, pp_ns):
    report = report_of(name, 8)
    assert (report.breaks_s, report.values["field_lines"]) == ([], SOURCES[name].field_lines)
    assert report.values["jitter_pp_ns"] == pytest.approx(pp_ns, rel=0.4)


@pytest.mark.parametrize(
    "changes",
    [
        {"missing_vsync_fields": (2,)},
        {"extra_vsync_fields": (2,)},
        {"dropout_fields": (1,), "dropout_at_line": 250, "dropout_lines": 40},
    ],
    ids=["missing", "extra", "dropout"],
)
def test_faulty_vertical_sync_fails_its_own_check_and_leaves_the_length(changes):
    report = report_of("ntsc", 6, **changes)
    assert (report.values["field_lines"], report.values["vertical_faults"]) == (262.5, 1)
    assert "vertical_faults" in report.failed


def test_lone_field_that_spans_a_missing_vertical_sync_is_left_out():
    assert "irregular" in report_of("ntsc", 3, missing_vsync_fields=(1,)).not_measured["field_lines"]


def test_fields_that_differ_are_listed():
    report = report_of("atari")
    assert (report.values["field_lines"], report.field_offsets_lines) == (257, None)
    assert "257, 259" in report.notes[0]


def lines_of(settings):
    lines = {"ntsc": 262.5, "pal": 312.5}[settings["standard"]]
    return int(lines) if settings["scan"] == "progressive" else lines


def moved_fields():
    """The first few are quick. The sweep has every setting that moves a field."""
    ways = [{"erase": count} for count in range(2, 17)]
    ways += [{"erase": count, "erase_order": "sequence"} for count in (5, 16)]
    ways += [{"erase": count, "erase_span": "half"} for count in (2, 7, 16)]
    ways += [
        {"moire.method": "timing", "moire.harmonic": n, "moire.k": k, "moire.alternate": (n + k) % 3 > 0}
        for n in range(1, 9)
        for k in range(1, (n + 1) // 2 + 1)
    ]
    quick = [("ntsc", "interlaced", 0), ("ntsc", "progressive", 0), ("pal", "interlaced", 2)]
    quick += [("ntsc", "interlaced", 6), ("ntsc", "interlaced", 21), ("pal", "progressive", 20)]
    return [
        pytest.param(
            {"standard": standard, "scan": scan, "pattern": "grey", **way},
            marks=[] if (standard, scan, number) in quick else [pytest.mark.sweep],
        )
        for standard in ("ntsc", "pal")
        for scan in ("interlaced", "progressive")
        for number, way in enumerate(ways)
        if scan == "interlaced" or "erase_span" not in way
    ]


@pytest.mark.parametrize("settings", moved_fields(), ids=lambda settings: str([*settings.values()]))
@pytest.mark.slow_except("['ntsc', 'interlaced', 'grey', 2]", "['pal', 'interlaced', 'grey', 4]")
def test_moved_fields_give_the_true_length_and_the_offsets_of_the_trigger(tmp_path, settings):
    fields = max(settings.get("erase", 0), 4) + 1
    simulate(settings, fields=fields, wave=tmp_path / "out.wav")
    report = measure_file(tmp_path / "out.wav").report
    lines = lines_of(settings)
    assert (report.values["field_lines"], report.scan) == (lines, settings["scan"])
    assert (report.values["vertical_faults"], report.breaks_s) == (0, [])
    triggers = pins(fields, **settings)["vtrig"].rises_s[:fields] / (report.values["line_period_us"] * 1e-6)
    late = triggers - lines * np.arange(len(triggers))
    assert report.field_offsets_lines == pytest.approx(late - late[0], abs=0.003)


@pytest.mark.parametrize("analyser_hz", [1e6, 4e6, 24e6])
def test_logic_analysers_steps_are_not_reported_as_jitter(tmp_path, analyser_hz):
    low = replace(SOURCES["nes"], picture="black", short_line_s=0).render(3, analyser_hz).volts < -0.2
    rows = [f"{at / analyser_hz:.9f},{int(not low[at])}" for at in [0, *np.flatnonzero(np.diff(low)) + 1]]
    (tmp_path / "edges.csv").write_text("\n".join(["Time [s],Sync", *rows]))
    report = measure_file(tmp_path / "edges.csv").report
    assert (report.values["field_lines"], report.breaks_s) == (262, [])
    assert report.values["line_frequency_hz"] == pytest.approx(15_745.8, abs=0.1)
    assert "moves each edge" in report.not_measured["jitter_rms_ns"]


def test_separate_vertical_sync_that_moves_gives_the_true_length(tmp_path):
    simulate({"erase": 4, "scan": "progressive"}, fields=6, pins=tmp_path / "out.vcd")
    report = measure_file(open_capture(tmp_path / "out.vcd", channel="hdrive,vtrig")).report
    assert report.values["field_lines"] == 262
    assert sorted(np.round(report.field_offsets_lines[:4], 2) % 1) == [0, 0.25, 0.5, 0.75]


def test_logic_capture_gives_timing_alone(tmp_path):
    simulate({"erase": 4}, fields=5, pins=tmp_path / "out.vcd")
    report = measure_file(open_capture(tmp_path / "out.vcd", channel="csync")).report
    assert (report.standard, report.values["field_lines"]) == ("ntsc", 262.5)
    assert report.values["line_period_us"] == pytest.approx(63.5556, abs=1e-4)
    assert report.values["sync_width_us"] == pytest.approx(4.7, abs=0.1)
    given = {name for name, value in report.values.items() if value is not None}
    assert not [name for name in given if name.endswith(("_mv", "_deg")) or "burst" in name]
    assert "logic capture" in report.not_measured["sync_fall_ns"]
