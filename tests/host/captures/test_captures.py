"""The capture reader, on files from SciPy, the standard library and headers packed by hand."""

import os
import struct
import tracemalloc
import wave
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import wavfile

from helpers import hacktv
from rasterbench.bench.sources import SOURCES
from rasterbench.captures import check_video, has_sync, open_capture
from rasterbench.errors import RasterbenchError

RATE_HZ = 14_318_182
RAMP = np.arange(-128, 128) / 128  # Exact in every format.
GUID_TAIL = bytes.fromhex("800000aa00389b71")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "capture.wav"


@pytest.fixture(scope="module")
def video():
    return SOURCES["ntsc"].render(1, RATE_HZ).volts


def chunk(name, body, order="<", size=None):
    return name + struct.pack(f"{order}I", len(body) if size is None else size) + body + bytes(len(body) % 2)


def fmt(kind="f", width=4, channels=1, order="<", extensible=False, tag=None, rate_hz=RATE_HZ):
    tag = tag or {"i": 1, "f": 3}[kind]
    frame = width * channels
    body = struct.pack(f"{order}HIIHH", channels, rate_hz, rate_hz * frame, frame, 8 * width)
    if extensible:
        body += struct.pack(f"{order}HHIIHH", 22, 8 * width, 0, tag, 0, 0x10) + GUID_TAIL
    return chunk(b"fmt ", struct.pack(f"{order}H", 0xFFFE if extensible else tag) + body, order)


def riff(*chunks, magic=b"RIFF", order="<"):
    return chunk(magic, b"WAVE" + b"".join(chunks), order)


def encode(values, kind="f", width=4, order="<"):
    if kind == "f":
        return values.astype(f"{order}f{width}").tobytes()
    counts = (values.ravel() * 2 ** (8 * width - 1) + 128 * (width == 1)).astype(np.int64).tolist()
    return b"".join(n.to_bytes(width, {"<": "little", ">": "big"}[order], signed=width > 1) for n in counts)


def opened(path, volts, file_rate_hz=RATE_HZ, **options):
    wavfile.write(path, round(file_rate_hz), np.asarray(volts, np.float32))
    return open_capture(path, **options)


DATA = chunk(b"data", encode(RAMP))


@pytest.mark.parametrize(
    ("dtype", "scale", "offset"),
    [("f4", 1, 0), ("f8", 1, 0), ("u1", 128, 128), ("i2", 2**15, 0), ("i4", 2**31, 0)],
)
def test_reads_what_scipy_writes(path, dtype, scale, offset):
    wavfile.write(path, RATE_HZ, (RAMP * scale + offset).astype(dtype))
    capture = open_capture(path)
    assert (capture.rate_hz, capture.samples, capture.duration_s) == (RATE_HZ, 256, 256 / RATE_HZ)
    assert capture.calibrated == (scale == 1)
    assert capture.read().dtype == np.float32
    assert np.array_equal(capture.read(), RAMP)


def test_reads_the_standard_librarys_24_bits(path):
    values = np.array([-(2**23), -1, 0, 1, 0x123456, 2**23 - 1]) / 2**23
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 3, RATE_HZ, 0, "NONE", ""))
        file.writeframes(encode(values, "i", 3))
    assert np.array_equal(open_capture(path).read(), values)


@pytest.mark.parametrize("extensible", [False, True])
@pytest.mark.parametrize(("magic", "order"), [(b"RIFF", "<"), (b"RIFX", ">")])
@pytest.mark.parametrize(("kind", "width"), [("i", 1), ("i", 2), ("i", 3), ("i", 4), ("f", 4), ("f", 8)])
def test_reads_one_channel_in_every_encoding(path, kind, width, magic, order, extensible):
    data = chunk(b"data", encode(np.column_stack([RAMP[::-1], RAMP, 0 * RAMP]), kind, width, order), order)
    path.write_bytes(riff(fmt(kind, width, 3, order, extensible), data, magic=magic, order=order))
    assert wavfile.read(path)[1].shape == (256, 3)
    assert np.array_equal(np.concatenate(list(open_capture(path, channel=2).chunks(100))), RAMP)


LAYOUTS = {
    "odd chunks around": riff(
        chunk(b"JUNK", b"abc"), fmt(), chunk(b"bext", b"x"), DATA, chunk(b"LIST", b"INFO")
    ),
    "data before fmt": riff(DATA, fmt()),
    "bytes after the end": riff(fmt(), DATA) + b"TAG" + bytes(125),
    "piped from FFmpeg": riff(fmt(), chunk(b"data", encode(RAMP), size=0xFFFF_FFFF)),
    "piped from SoX": riff(fmt(), chunk(b"data", encode(RAMP), size=0x7FFF_F000)),
    "RF64": riff(
        chunk(b"ds64", struct.pack("<QQQI", 1108, 1024, 256, 0)),
        fmt(),
        chunk(b"data", encode(RAMP), size=0xFFFF_FFFF),
        chunk(b"LIST", b"INFO"),
        magic=b"RF64",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_finds_the_samples_by_content_not_by_name(tmp_path, layout):
    (tmp_path / "capture.csv").write_bytes(LAYOUTS[layout])
    assert np.array_equal(open_capture(tmp_path / "capture.csv").read(), RAMP)


def sparse_rf64(path, size):
    header = chunk(b"ds64", struct.pack("<QQQI", 0, size, 0, 0)), fmt("i", 2), b"data\xff\xff\xff\xff"
    with path.open("wb") as file:
        file.write(riff(*header, magic=b"RF64"))
        file.seek(size - 2, os.SEEK_CUR)
        file.write(struct.pack("<h", 2**14))


def test_rf64_reaches_past_four_gigabytes_but_not_all_at_once(path):
    sparse_rf64(path, 5 << 30)
    capture = open_capture(path)
    assert capture.samples == 5 << 29
    assert capture.read(capture.samples - 2).tolist() == [0, 0.5]
    with pytest.raises(RasterbenchError, match="in chunks"):
        capture.read()


def test_file_past_the_limit_is_refused(path):
    sparse_rf64(path, 16 << 30)
    with pytest.raises(RasterbenchError, match="limit is 16 GiB"):
        open_capture(path)


def test_memory_does_not_grow_with_the_file(path):
    wavfile.write(path, RATE_HZ, np.zeros(20_000_000, np.float32))
    tracemalloc.start()
    total = sum(len(volts) for volts in open_capture(path).chunks(100_000))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert total == 20_000_000
    assert peak < path.stat().st_size / 3


def test_options_set_the_rate_and_scale(path):
    wavfile.write(path, 48_000, (RAMP * 2**15).astype(np.int16))
    capture = open_capture(path, rate_hz=40e6, volts_per_unit=-2)
    assert (capture.rate_hz, capture.calibrated) == (40e6, True)
    assert np.array_equal(capture.read(), -2 * RAMP)


BAD_FILES = [
    (b"", "is empty"),
    (riff(fmt(), chunk(b"data", b"")), "header but no samples"),
    (riff(fmt(), chunk(b"data", encode(RAMP), size=0)), "before it closed"),
    (
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        "not a WAV, FLAC, NumPy, sigrok, VCD, Hantek, Saleae or CSV file: it starts with",
    ),
    (b"RIFF\x04\0\0\0AVI ", "not a WAV"),
    (riff(DATA), "no fmt chunk"),
    (riff(chunk(b"fmt ", b"\1\0"), DATA), "fmt chunk is too short"),
    (riff(fmt(tag=7, width=1), DATA), "compressed"),
    (riff(fmt(width=2), DATA), "16-bit floating-point"),
    (riff(fmt(channels=0), DATA), "0 channels"),
    (riff(fmt(rate_hz=0), DATA), "does not give its sample rate"),
    (riff(fmt(), chunk(b"data", bytes(6))), "middle of a sample"),
    (riff(fmt(), chunk(b"data", encode(np.array([0, 0, np.nan])))), "Sample 2 of .* is NaN"),
    (riff(fmt(), chunk(b"data", encode(np.array([0, -np.inf])))), "Sample 1 of .* is infinite"),
    (riff(fmt(width=8), chunk(b"data", encode(np.array([1e300]), width=8))), "is infinite"),
]


@pytest.mark.parametrize(("content", "message"), BAD_FILES, ids=[message for _, message in BAD_FILES])
def test_bad_file_is_refused_with_its_cause(path, content, message):
    path.write_bytes(content)
    with pytest.raises(RasterbenchError, match=message):
        open_capture(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channel": 0}, "no channel 0"),
        ({"channel": 2}, "no channel 2"),
        ({"rate_hz": 0}, "sample rate is 0"),
        ({"rate_hz": np.nan}, "sample rate is nan"),
        ({"volts_per_unit": 0}, "scale is 0"),
        ({"volts_per_unit": np.nan}, "scale is nan"),
    ],
)
def test_bad_option_is_refused(path, options, message):
    with pytest.raises(RasterbenchError, match=message):
        opened(path, RAMP, **options)


def test_missing_file_and_folder_are_refused(path):
    with pytest.raises(RasterbenchError, match="Cannot read"):
        open_capture(path)
    with pytest.raises(RasterbenchError, match="is a folder"):
        open_capture(path.parent)


def test_file_cut_anywhere_is_reported_as_truncated(path):
    whole = riff(fmt(extensible=True), chunk(b"fact", bytes(4)), DATA)
    for length in [*range(4, 100), len(whole) - 1]:
        path.write_bytes(whole[:length])
        with pytest.raises(RasterbenchError, match="truncated"):
            open_capture(path)


def test_file_that_shrinks_after_opening_is_reported(path):
    capture = opened(path, RAMP)
    os.truncate(path, 100)
    with pytest.raises(RasterbenchError, match="became shorter"):
        capture.read()


@pytest.mark.filterwarnings("error")
def test_damaged_header_gives_finite_volts_or_a_message(path):
    random = np.random.default_rng(1)
    refused = 0
    for layout in list(LAYOUTS.values()) * 200:
        content = np.frombuffer(layout, np.uint8).copy()
        content[random.integers(0, 80, 2)] = random.integers(0, 256, 2)
        path.write_bytes(content.tobytes())
        try:
            assert np.isfinite(open_capture(path).read()).all()
        except RasterbenchError:
            refused += 1
    assert refused > 200


def test_only_channel_with_sync_is_chosen(path, video):
    picture_only = np.maximum(video, 0)
    capture = opened(path, np.column_stack([picture_only, video, np.full_like(video, np.nan)]))
    assert capture.channel == 2
    assert np.array_equal(capture.read(), video)


@pytest.mark.parametrize(("gain", "message"), [(1, "channels 1 and 2 carry"), (0, "none carries")])
def test_ambiguous_channels_name_the_option(path, video, gain, message):
    with pytest.raises(RasterbenchError, match=f"{message} sync.*--channel"):
        opened(path, gain * np.column_stack([video, video]))


@pytest.mark.parametrize("channels", [1, 2])
def test_audio_is_not_video(path, channels):
    with pytest.raises(RasterbenchError, match="not video: 44,100"):
        check_video(opened(path, np.zeros((44_100, channels)), 44_100))


def test_two_lines_are_too_short_and_five_have_sync(path, video):
    with pytest.raises(RasterbenchError, match="too short"):
        check_video(opened(path, video[: 2 * 910]))
    assert has_sync(opened(path, video[: 5 * 910]))


@pytest.mark.parametrize("name", SOURCES)
def test_every_source_is_video_and_all_but_unplugged_have_sync(path, name):
    capture = opened(path, SOURCES[name].render(1, RATE_HZ).volts)
    check_video(capture)
    assert has_sync(capture) == (name != "unplugged")


@pytest.mark.parametrize("mode", ["ntsc", "pal"])
def test_hacktv_has_sync(path, mode):
    assert has_sync(opened(path, *hacktv.signal(mode)))


@pytest.mark.parametrize("rate_hz", [1e6, 2.5e6, RATE_HZ, 50e6])
@pytest.mark.parametrize(("line_hz", "picture"), [(15_200, "white"), (16_200, "bars"), (15_700, "grid")])
def test_weak_dirty_sync_is_found(path, rate_hz, line_hz, picture):
    dirty = {"sync_v": 0.15, "dc_v": 2.5, "hum_pp_v": 0.5, "noise_v": 0.03, "spikes_per_s": 2000}
    source = replace(SOURCES["nes"], line_hz=line_hz, picture=picture, **dirty)
    assert has_sync(opened(path, source.render(1, rate_hz).volts, rate_hz))


@pytest.mark.parametrize("width_us", [2, 2.5, 3.5, 6, 6.5, 7.5, 8, 9])
def test_line_sync_of_any_width_is_found(path, width_us):
    line_us = np.arange(50_000) / RATE_HZ * 1e6 % 64
    volts = np.select([line_us < width_us, (line_us > 10.5) & (line_us < 62.5)], [-0.286, 0.5])
    assert has_sync(opened(path, volts))


def test_vgas_line_sync_is_found(path):
    assert has_sync(opened(path, np.arange(50_000) / RATE_HZ * 31_469 % 1 > 0.12))


def test_sync_that_starts_late_is_found(path, video):
    assert has_sync(opened(path, np.concatenate([np.zeros(2_000_000), video])))


def test_other_signals_have_no_sync(path, video):
    times_s = np.arange(len(video)) / RATE_HZ
    others = {
        "flat": np.full_like(video, 0.3),
        "noise": np.random.default_rng(1).normal(0, 0.2, len(video)),
        "hum": np.sin(2 * np.pi * 50 * times_s),
        "sine at the line rate": np.sin(2 * np.pi * 15_734 * times_s),
        "square at the line rate": times_s * 15_734 % 1 < 0.5,
        "XGA's line sync": times_s * 48_363 % 1 > 0.1,
        "bars without sync": replace(SOURCES["ntsc"], sync_v=0, noise_v=0.005).render(1).volts,
        "upside down": -video,
    }
    assert [name for name, volts in others.items() if has_sync(opened(path, volts))] == []
