"""Samples with no header, FLAC, and samples along one row of text."""

import numpy as np
import pytest
import soundfile

from helpers import hacktv
from rasterbench import RasterbenchError
from rasterbench.captures import open_capture
from rasterbench.measure import measure_file

RATE_HZ = hacktv.RATE_HZ["ntsc"]
# The type, the counts to a volt, and the count of blanking.
SUFFIXES = {
    ".u8": ("u1", 160, 70),
    ".s8": ("i1", 120, -10),
    ".U16": ("<u2", 4e4, 2e4),
    ".s16": ("<i2", 3e4, 0),
}
SUFFIXES |= {".f32": ("<f4", 0.8, 0.1)}


@pytest.fixture
def volts():
    return hacktv.signal("ntsc", 1)[0][30_000:80_000].astype(float)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_samples_with_no_header_are_scaled_by_sync_or_by_the_option(tmp_path, volts, suffix):
    dtype, scale, zero = SUFFIXES[suffix]
    units = volts * scale + zero
    (units if "f" in dtype else units.round()).astype(dtype).tofile(path := tmp_path / f"in{suffix}")
    report = measure_file(open_capture(path, rate_hz=RATE_HZ)).report
    assert report.values["line_period_us"] == pytest.approx(1001 / 15.75, abs=1e-4)
    assert (report.values["sync_mv"], report.values["burst_mv"]) == (None, pytest.approx(286, abs=7))
    scaled = measure_file(open_capture(path, rate_hz=RATE_HZ, volts_per_unit=1 / scale)).report
    assert scaled.values["sync_mv"] == pytest.approx(286, abs=5)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("in.s16", bytes(9999), "middle of a sample"),
        ("in.f32", np.float32([0, np.nan] * 5000).tobytes(), "NaN"),
        ("in.bin", bytes(range(256)), "suffixes .u8"),
        ("in.flac", b"fLaC" + bytes(100), "damaged"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_file_is_refused_with_its_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(RasterbenchError, match=cause):
        open_capture(tmp_path / name, rate_hz=RATE_HZ)


def test_samples_with_no_header_need_the_rate(tmp_path):
    (tmp_path / "in.u8").write_bytes(b"0123,5678\n" * 1000)
    with pytest.raises(RasterbenchError, match="--rate"):
        open_capture(tmp_path / "in.u8")
    assert open_capture(tmp_path / "in.u8", rate_hz=RATE_HZ).read(0, 2).tolist() == [48, 49]


@pytest.mark.parametrize(("subtype", "step"), [("PCM_S8", 2**-7), ("PCM_16", 2**-15), ("PCM_24", 2**-23)])
def test_flac_is_read_at_the_given_rate(tmp_path, volts, subtype, step):
    soundfile.write(path := tmp_path / "in.flac", np.c_[0 * volts, volts], 14_318, subtype)
    capture = open_capture(path, rate_hz=RATE_HZ)
    assert (capture.channel, capture.calibrated) == (2, False)
    assert capture.read(12_345, 20_000) == pytest.approx(volts[12_345:32_345], abs=2 * step)
    with pytest.raises(RasterbenchError, match="give --rate"):
        measure_file(path)


def test_flac_that_is_cut_short_is_refused(tmp_path, volts):
    soundfile.write(path := tmp_path / "in.flac", volts, 14_318)
    path.write_bytes(path.read_bytes()[:-3000])
    with pytest.raises(RasterbenchError, match="truncated"):
        open_capture(path, rate_hz=RATE_HZ)


def row(values, separator=",", digits=4):
    return separator.join(f"{value:.{digits}f}" for value in values)


ROWS = {
    "commas": lambda v: row(v),
    "an end of line": lambda v: row(v, ", ") + ",\r\n",
    "a list": lambda v: f"[{row(v, ', ')}]\n",
    "spaces": lambda v: row(v, "  "),
    "decimal commas": lambda v: row(v, ";").replace(".", ","),
    "a label and a title": lambda v: "Capture 7\nCH1 (mV)\t" + row(v * 1000, "\t", 1),
}


@pytest.mark.parametrize("name", ROWS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_samples_on_one_row(tmp_path, volts, name, encoding):
    (tmp_path / "in.csv").write_text(ROWS[name](volts), encoding)
    assert open_capture(tmp_path / "in.csv", rate_hz=RATE_HZ).read() == pytest.approx(volts, abs=1e-4)


def test_a_row_of_times_gives_the_rate(tmp_path, volts):
    times = row(np.arange(len(volts)) / RATE_HZ * 1e6)
    (tmp_path / "in.csv").write_text(f"Time (us),{times}\nCH1,{row(volts)}\n")
    assert open_capture(tmp_path / "in.csv").rate_hz == pytest.approx(RATE_HZ)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("{0},oops,{0}", "Cell 50,001 in line 1"), ("{0},,{0}", "Cell 50,001"), ("{0}\n{0},1", "one length")],
)
def test_a_bad_row_is_refused_with_the_place(tmp_path, volts, text, cause):
    (tmp_path / "in.csv").write_text(text.format(row(volts)))
    with pytest.raises(RasterbenchError, match=cause):
        open_capture(tmp_path / "in.csv", rate_hz=RATE_HZ)
