"""CSV, NumPy and sigrok captures: each form of 36 ms of modelled NTSC, and the files that are refused."""

import io
import pickle
import struct
import zipfile

import numpy as np
import pytest

from rasterbench.bench.sources import SOURCES
from rasterbench.captures import check_scale, open_capture
from rasterbench.errors import RasterbenchError
from rasterbench.measure import measure_file

RATE_HZ = 4 * 315e6 / 88
STEP_S = 1 / RATE_HZ


@pytest.fixture(scope="module")
def video():
    """To the millivolt, so that every form holds it exactly."""
    return SOURCES["ntsc"].render(3, RATE_HZ).volts[: round(0.036 * RATE_HZ)].astype(float).round(3)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "capture"


def rows(volts, row, per_s=1.0, per_v=1.0, start_s=-0.018):
    """`row` formats the time, the volts and the index."""
    times = (start_s + np.arange(len(volts)) * STEP_S) * per_s
    return "".join(map((row + "\n").format, times.tolist(), (volts * per_v).tolist(), range(len(volts))))


def plain(volts):
    return rows(volts, "{0:.9e},{1:.3f}")


def european(text):
    return text.replace(",", ";").replace(".", ",")


def tektronix(volts):
    side = ["Record Length,5.0e+05", f"Sample Interval,{STEP_S:e}", "Trigger Point,1250", ",", "Source,CH1"]
    side += ["Vertical Units,V", "Horizontal Units,s", "Probe Atten,10.0", "Model Number,TDS2024"]
    lines = rows(volts, ",,{0:17.12f},{1:10.5f},").splitlines(keepends=True)
    return "".join([*map(str.__add__, side, lines), *("," + line for line in lines[len(side) :])])


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def sigrok(volts, without=None):
    metadata = "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes=8\n"
    metadata += "samplerate=14.318182 MHz\ntotal analog=2\nprobe1=D0\nanalog9=CH1\nanalog10=CH2\nunitsize=1\n"
    members = {"version": "2", "metadata": metadata, "logic-1-1": bytes(len(volts))}
    for number, part in enumerate(np.array_split(volts.astype("<f4"), 12), 1):
        members |= {f"analog-1-9-{number}": bytes(part.nbytes), f"analog-1-10-{number}": part.tobytes()}
    return zipped({name: members[name] for name in sorted(members) if name != without})


def times_of(volts):
    return np.arange(len(volts)) * STEP_S


# These differ in how they give the time base, so each is measured at full length.
FORMS = {
    "spreadsheet": lambda v: european(
        "Test 3\n\nZeit,U\nms,mV\n" + rows(v, "{0:.6f},{1:.0f}", 1e3, 1e3)
    ).encode("utf-16"),
    "four digits of time": lambda v: "time,v\n" + rows(v, "{0:.3e},{1:.3f}"),
    "whole microseconds": lambda v: ("Time (µs)\tVolts\n" + rows(v, "{0:.0f}\t{1:.3f}", 1e6)).encode(
        "cp1252"
    ),
    "Rigol": lambda v: (
        f"X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.8e-02,{STEP_S:e}\n" + rows(v, "{2},0.00,{1:.3e},")
    ),
    "Tektronix": tektronix,
    "sigrok": sigrok,
    "npy with time": lambda v: saved(np.save, np.column_stack([times_of(v), v]).astype("f4")),
    "npz with a rate": lambda v: saved(np.savez_compressed, video=v, sample_rate=RATE_HZ, note="bars"),
}
MORE_FORMS = {
    "no header": plain,
    "byte-order mark": lambda v: plain(v).encode("utf-8-sig"),
    "UTF-16 with no mark": lambda v: ("t,v\n" + plain(v)).encode("utf-16-be"),
    "carriage returns": lambda v: ("t,v\n" + plain(v)).replace("\n", "\r"),
    "quoted decimal commas": lambda v: (
        '"t [ns]","U [V]"\r\n' + rows(v, '"{0:.2f}";"{1}"', 1e9).replace(".", ",").replace(";", ",")
    ),
    "thousands": lambda v: (
        european("time_ns,mV\n") + rows(v, "{0:_.2f};{1:_.0f}", 1e9, 1e3).replace(".", ",").replace("_", ".")
    ),
    "aligned columns": lambda v: "# Time (us)  Level (mV)\n" + rows(v, "{0:16.5f} {1:+9.1f}", 1e6, 1e3),
    "footer and gaps": lambda v: "t,v\n" + plain(v).replace("\n", "\n,\n\n", 50) + "\nMean,0.3\n",
    "damaged first row": lambda v: "Time (ms),CH1 (m V)\nN/A,54.5\n" + rows(v, "{0},{1}", 1e3, 1e3),
    "time last": lambda v: "CH1,Time (ms)\n" + rows(v, "{1},{0:.8f}", 1e3),
    "pandas": lambda v: ",time,volts\n" + rows(v, "{2},{0},{1}"),
    "pandas without names": lambda v: "0,1\n" + plain(v),
    "one column": lambda v: european(
        f"Sample rate: {RATE_HZ / 1e6} MSa/s\nmV\n" + rows(v, "{1:.2f}", 1, 1e3)
    ),
    "Rigol DHO": lambda v: f"CH1V,t0 =-1.8e-02, tInc = {STEP_S:e},\n" + rows(v, "{1:e},,"),
    "Rigol pairs": lambda v: "X(CH1),CH1,X(CH2),CH2\nSecond,Volt,Second,Volt\n" + rows(v, "{0},{1},{0},0"),
    "Siglent": lambda v: (
        "Record Length,Analog:14000\nVertical Units,CH1:V\nHorizontal Units,us\nHorizontal Scale,0.001\n"
        "Second,Value\n" + rows(v, "{0:.11f},{1:.5f}")
    ),
    "Keysight": lambda v: (
        "x-axis,1,2\nsecond,Volt,Volt\n-18.001E-03,,\n" + rows(v, "{0:+.9E},+0.0E+00,{1:+.5E}")
    ),
    "PicoScope": lambda v: (
        "Time,Channel A,Channel B\n(ms),(V),(mV)\n\n" + rows(v, "{0:.8f},∞,{1:.3f}", 1e3, 1e3)
    ),
    "LeCroy": lambda v: (
        "LECROYWR104Xi,12345,Waveform\nSegments,1,SegmentSize,20000\nSegment,TrigTime,TimeSinceSegment1\n"
        "#1,01-Jan-2020 10:00:00,0\nTime,Ampl\n" + plain(v)
    ),
    "npy in rows": lambda v: saved(np.save, np.asfortranarray([times_of(v), v], ">f8")),
    "npy of records": lambda v: saved(np.save, np.rec.fromarrays([times_of(v) * 1e6, v], names="t_us,volts")),
    "npz with time": lambda v: saved(np.savez, t=times_of(v), v=v),
    "npz with a step": lambda v: saved(np.savez, v=v, dt_ns=STEP_S * 1e9),
}


def opened(path, content, **options):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return open_capture(path, **options)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.slow_except("spreadsheet", "sigrok", "npy with time")
def test_form_gives_the_line_within_1_ns_and_the_subcarrier_within_5_hz(path, video, form):
    capture = opened(path, FORMS[form](video + 2.5))
    assert abs(capture.read() - (video + 2.5)).max() < 1e-6
    values = measure_file(capture).report.values
    assert values["line_period_us"] == pytest.approx(1001 / 15.75, abs=1e-3)
    assert values["subcarrier_hz"] == pytest.approx(315e6 / 88, abs=5)


@pytest.mark.parametrize("form", MORE_FORMS)
def test_form_gives_every_sample_and_the_rate(path, video, form):
    volts = video[20_000:40_000]
    capture = opened(path, MORE_FORMS[form](volts))
    assert abs(capture.read() - volts).max() < 1e-6
    assert capture.rate_hz == pytest.approx(RATE_HZ, rel=2e-7)


AMBIGUOUS = {
    "no time": (lambda v: rows(v, "{1}"), "--rate", {"rate_hz": RATE_HZ}),
    "only an index": (lambda v: rows(v, "{2},{1}"), "--rate", {"rate_hz": RATE_HZ}),
    "bare array": (lambda v: saved(np.save, v), "--rate", {"rate_hz": RATE_HZ}),
    "bare decimal commas": (lambda v: european(rows(v, "{1:.3f}")), "--rate", {"rate_hz": RATE_HZ}),
    "time never changes": (lambda v: "t,v\n" + rows(v, "{0:.1f},{1}"), "--rate", {"rate_hz": RATE_HZ}),
    "no unit": (lambda v: "time,v\n" + rows(v, "{0},{1}", 1e3), "--time-unit", {"time_unit": "ms"}),
    "lost µ": (lambda v: "time (?s),v\n" + rows(v, "{0},{1}", 1e6), "--time-unit", {"time_unit": "µs"}),
    "two with sync": (
        lambda v: "t,CH1,CH3\n" + rows(v, "{0},{1:.1f},{1}"),
        "--channel.*2 is 'CH3'",
        {"channel": "ch3"},
    ),
    "bare mV": (lambda v: rows(v, "{0},{1}", 1, 1e3), "--volts-per-unit", {"volts_per_unit": 1e-3}),
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_ambiguous_file_names_the_option_that_settles_it(path, video, case):
    write, message, options = AMBIGUOUS[case]
    volts = video[20_000:30_000]
    with pytest.raises(RasterbenchError, match=message):
        check_scale(opened(path, write(volts)))
    capture = open_capture(path, **options)
    assert abs(capture.read() - volts).max() < 1e-6
    assert capture.rate_hz == pytest.approx(RATE_HZ, rel=1e-7)


def changed(change, row="{0:.9e},{1:.3f}"):
    return lambda v: "t,v\n" + "".join(change(rows(v, row).splitlines(keepends=True)))


def claiming_four_gigabytes(archive):
    at = archive.rindex(b"PK\1\2") + 24
    return archive[:at] + struct.pack("<I", 0xF000_0000) + archive[at + 4 :]


REFUSED = {
    "one row missing": (changed(lambda r: r[:9000] + r[9001:]), "gap.*sample 8,999"),
    "a row in a hundred missing": (changed(lambda r: [x for n, x in enumerate(r) if n % 100]), "gap"),
    "gap in rounded times": (changed(lambda r: r[:9000] + r[9005:], "{0:.6f},{1}"), "gap"),
    "gap in an index": (changed(lambda r: r[:9000] + r[9001:], "{2},{1}"), "gap"),
    "row repeated": (changed(lambda r: r[:9001] + r[9000:]), "repeat"),
    "two acquisitions": (changed(lambda r: r + r), "not in order"),
    "reversed": (changed(lambda r: r[::-1]), "not in order"),
    "text among rows": (changed(lambda r: [*r[:9000], "0.1,#N/A\n", *r[9001:]]), "Line 9,002 .*#N/A"),
    "empty cell": (changed(lambda r: [*r[:5], "0.1,\n", *r[6:]]), "Line 7 "),
    "decimal mark changes": (
        changed(lambda r: r[:9000] + [x.replace(".", ",") for x in r[9000:]]),
        "Line 9,002",
    ),
    "commas for both": (lambda v: plain(v).replace(".", ","), "both between and inside"),
    "units in cells": (lambda v: rows(v, "{0},{1} V"), "not a plain number"),
    "prose": (lambda v: "Dear reader,\nthis is no capture.\n", "no rows of plain numbers"),
    "one long row": (lambda v: ",".join(map(str, v)), "does not give its sample rate"),
    "pickled array": (lambda v: saved(np.save, np.array([{}, {}])), "pickled"),
    "pickled member": (lambda v: saved(np.savez, v=v, notes={}), "pickled"),
    "pickle": (lambda v: pickle.dumps(v), "not a WAV"),
    "cut array": (lambda v: saved(np.save, v)[:-9], "truncated"),
    "complex array": (lambda v: saved(np.save, v * 1j), "real numbers"),
    "picture array": (lambda v: saved(np.save, v.reshape(100, -1)), "shape"),
    "cut archive": (lambda v: sigrok(v)[:-100], "truncated"),
    "missing chunk": (lambda v: sigrok(v, without="analog-1-10-3"), "channel 10 is missing"),
    "logic only": (lambda v: zipped({"metadata": "[device 1]\n", "logic-1-1": "x"}), "no analog"),
    "workbook": (lambda v: zipped({"xl/workbook.xml": ""}), "save it as CSV"),
    "sigrok bomb": (lambda v: claiming_four_gigabytes(sigrok(v)), "limit is 2 GiB"),
    "npz bomb": (lambda v: claiming_four_gigabytes(saved(np.savez, v=v)), "limit is 2 GiB"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_bad_file_is_refused_with_its_cause(path, video, case):
    write, message = REFUSED[case]
    with pytest.raises(RasterbenchError, match=message):
        opened(path, write(video[20_000:40_000]))


@pytest.fixture(scope="module")
def plain_lines(video):
    return plain(video).splitlines()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.slow_except("\\n-utf-8", "\\r\\n-utf-16")
def test_late_bad_row_is_named_by_its_line(path, plain_lines, end, encoding):
    lines = ["Time (s),CH1 (µV)", *plain_lines]
    lines[400_000] = "0.01,5 µV"
    path.write_bytes(end.join(lines).encode(encoding))
    with pytest.raises(RasterbenchError, match=r"Line 400,001 of .* is '0\.01,5 µV'"):
        open_capture(path)


@pytest.mark.parametrize("cell", ["n/a", "#VALUE!", "about 0.3"])
def test_damaged_first_sample_is_not_taken_for_a_header(path, video, cell):
    with pytest.raises(RasterbenchError, match=f"Line 2 of .*{cell}"):
        opened(path, f"Time (s),CH1 (V)\n{-0.018 - STEP_S:.9e},{cell}\n" + plain(video[:20_000]))


def test_line_ends_may_change_part_of_the_way(path, video):
    early, late = rows(video[:50_000], "{1:.3f}"), rows(video[50_000:], "{1:.3f}")
    path.write_bytes((early + late.replace("\n", "\r")).encode())
    assert abs(open_capture(path, rate_hz=RATE_HZ).read() - video).max() < 1e-6


def test_giving_the_rate_does_not_hide_a_gap(path, video):
    with pytest.raises(RasterbenchError, match="gap"):
        opened(path, REFUSED["one row missing"][0](video[:20_000]), rate_hz=RATE_HZ)


def test_text_past_the_limit_is_refused_unread(path, video):
    with path.open("w") as file:
        file.write(plain(video[:1000]))
        file.truncate(3 << 30)
    with pytest.raises(RasterbenchError, match="2 GiB"):
        open_capture(path)


@pytest.mark.parametrize("form", ["sigrok", "npy with time", "npz with a rate", "Rigol", "spreadsheet"])
@pytest.mark.slow_except("sigrok", "spreadsheet")
def test_damaged_file_gives_finite_volts_or_a_message(path, video, form):
    random, whole, refused = np.random.default_rng(1), FORMS[form](video[:60]), 0
    for _ in range(100):
        content = np.frombuffer(whole.encode() if isinstance(whole, str) else whole, np.uint8).copy()
        content[random.integers(0, len(content), 3)] = random.integers(0, 256, 3)
        try:
            assert np.isfinite(opened(path, content.tobytes(), channel=1).read()).all()
        except RasterbenchError:
            refused += 1
    assert refused > 10
