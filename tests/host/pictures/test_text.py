"""Text on the virtual monitor, and the upload that takes it there."""

import random
import string
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
from PIL import Image

from rasterbench import Device, RasterbenchError, simulate
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.pico.flash import Flash, PowerCut
from rasterbench.bench.runs.server import VirtualServer
from rasterbench.pictures import Bitmap, Screen, Text, font
from rasterbench.pictures.upload import upload, upload_lines

NTSC = Screen(377, 242, 242)
STORED = "/picture.rbp"
OLD = Text("old").render(NTSC).encode()
NEW = Text("A new {red}picture{}, in more than one line").render(NTSC).encode()


def colours_of(bitmap):
    return np.array(bitmap.palette)[np.array([list(line) for line in bitmap.lines])] / 255


def read_back(bitmap, scale):
    """The lines of left-aligned text, found by matching glyphs. The first must touch its cell's top left."""
    lit = np.array([list(line) for line in bitmap.lines]) > 0
    down, across = np.nonzero(lit)
    dots = lit[down.min() : down.max() + 1 : scale, across.min() : across.max() + 1 : scale]
    characters = {frozenset(each): character for character, each in font.DOTS.items()}
    return [
        "".join(
            characters[frozenset(map(tuple, np.argwhere(dots[y : y + 10, x : x + 6].T)))]
            for x in range(0, dots.shape[1], 6)
        ).rstrip()
        for y in range(0, len(dots), 10)
    ]


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def send(pico, file):
    for line in upload_lines(file):
        pico.request(line)


def powered(flash):
    pico = VirtualPico(flash=flash)
    pico.chip.record_pins = False
    return pico


@pytest.fixture(scope="module")
def pico():
    with powered(Flash({STORED: OLD})) as pico:
        yield pico


def test_every_symbol_has_a_glyph_of_its_own():
    assert set("°±µΩ×") <= set(font.SYMBOLS)
    assert len({frozenset(dots) for dots in font.GLYPHS.values()}) == 95 + len(font.SYMBOLS)


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("“It’s” ‘on’", "\"It's\" 'on'"),
        ("1–2 — −5\N{NON-BREAKING HYPHEN}", "1-2 - -5-"),
        ("\ufeff75\N{NO-BREAK SPACE}\N{OHM SIGN}…", "75 Ω..."),
        ("4.7\N{THIN SPACE}\N{GREEK SMALL LETTER MU}s 20℃", "4.7 µs 20°C"),
    ],
)
def test_typographic_characters_show_as_their_plain_ones(typed, plain):
    assert Text(typed).render(NTSC) == Text(plain).render(NTSC)


def test_text_uses_all_of_circuitpythons_few_rows_and_no_more():
    screen = Screen(461, 287, 41)
    assert len(set(Text("ONE\nTWO\n\nTHREE\nFOUR\nFIVE").render(screen).lines)) <= 41
    with pytest.raises(RasterbenchError, match="holds 41, which is 4 lines"):
        Text("\n".join(f"Jump {n}" for n in range(5))).render(screen)


def test_interrupted_upload_is_cancelled(pico):
    def interrupt(sent, _):
        if sent == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        upload(pico.request, Text("A new picture, in more than one line"), interrupt)
    with pytest.raises(RasterbenchError, match="no upload is under way"):
        pico.request("UPLOAD END")
    assert pico.flash.files() == {STORED: OLD}


def test_font_tells_every_printable_character_apart():
    assert set(font.DOTS) == {*string.ascii_letters, *string.digits, *string.punctuation, " "}
    assert len({frozenset(dots) for dots in font.DOTS.values()}) == 95


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("How vexingly quick daft zebras", ["How vexingly", "quick daft", "zebras"]),
        ("Hippopotamuses\r\n\n  {red}a{}\tb {{c}}\n", ["Hippopotamus", "es", "", "  a b {c}"]),
    ],
)
def test_text_wraps_at_spaces_and_keeps_every_character(text, lines):
    assert read_back(Text(text, scale=4, align="left").render(NTSC), 4) == lines


@pytest.mark.parametrize("screen", [NTSC, Screen(461, 287, 196)])
def test_any_text_that_is_accepted_stays_in_the_safe_area_and_the_frame_buffer(screen):
    chance = random.Random(6)
    for words in (1, 3, 10, 40, 100, 130):
        text = " ".join("".join(chance.choices(string.ascii_letters, k=5)) for _ in range(words))
        bitmap = Text(text).render(screen)
        down, across = np.nonzero(colours_of(bitmap).any(axis=2))
        assert 0.1 <= (across.min() + 1) / screen.width < across.max() / screen.width <= 0.9
        assert 0.1 <= (down.min() + 1) / screen.height < down.max() / screen.height <= 0.9
        assert abs(across.min() + across.max() - screen.width) < 15
        assert len(set(bitmap.lines)) <= screen.rows


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"text": "a\ncafé"}, r"no 'é' \(U\+00E9, on line 2\)"),
        ({"text": "{rde}a"}, "'rde' is not a colour.*write it twice"),
        ({"text": "a", "background": "#12"}, "not a colour"),
        ({"text": "a", "scale": 0}, "1 to 16"),
        ({"text": "a", "align": "top"}, "left, centre, right"),
        ({"text": "a\nb", "scale": 16}, "takes 2 lines.*room for 1 of 3 characters.*smaller scale"),
        ({"text": "word " * 500}, "at scale 1.*Shorten it"),
        ({"text": "".join(f"{{#{n:06x}}}a" for n in range(257))}, "257 colours"),
    ],
)
def test_text_that_cannot_be_shown_is_refused(arguments, cause):
    with pytest.raises(RasterbenchError, match=cause):
        Text(**arguments).render(NTSC)


@pytest.mark.parametrize(
    ("chroma", "orange", "level"), [("exact", (1, 0.6, 0), 1), ("six-phase", (0.75, 0.75, 0), 0.75)]
)
def test_monitor_shows_the_letters_in_their_colours(tmp_path, chroma, orange, level):
    text = Text("F{#ff9900}L{cyan}E", background="blue", scale=16)
    simulate({"chroma": chroma, "edge_boost": 0}, text=text, picture=tmp_path / "a.png")
    photograph = np.asarray(Image.open(tmp_path / "a.png")) / 255
    for column, (character, ink) in enumerate([("F", (1, 1, 1)), ("L", orange), ("E", (0, level, level))]):
        for dot in np.ndindex(5, 7):
            # The text is 17 by 9 dots, in the middle. The photograph has a border of 2 %.
            x = 0.5 + (6 * column + dot[0] - 8) * 16 / 377
            y = 0.5 + (dot[1] - 4) * 16 / 242
            x, y = round(960 * (x + 0.02) / 1.04), round(720 * (y + 0.02) / 1.04)
            wanted = ink if dot in font.DOTS[character] else (0, 0, level)
            assert photograph[y - 3 : y + 3, x - 2 : x + 2].mean(axis=(0, 1)) == pytest.approx(
                wanted, abs=0.06
            )


def test_edge_boost_strengthens_the_colour_of_thin_strokes(tmp_path):
    def saturation(boost):
        text = Text("|" * 20, "red", scale=2)
        simulate({"chroma": "six-phase", "edge_boost": boost}, text=text, picture=tmp_path / "a.png")
        red, green, _ = np.asarray(Image.open(tmp_path / "a.png")).mean(axis=(0, 1))
        return red - green

    assert saturation(2) > 1.2 * saturation(0)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (NEW[:-1] + bytes([NEW[-1] ^ 1]), "checksum is wrong"),
        (NEW[:15] + b"\x55" + NEW[16:], "checksum is wrong"),
        (OLD[:100], "cut short"),
        (OLD + b"\0", "goes on"),
        (b"GIF89a" + OLD[6:], "not a picture"),
        (sealed(OLD[:4] + b"\4" + OLD[5:-4]), "format 4"),
        (sealed(OLD[:4] + b"\3" + OLD[5:14] + b"\4" + OLD[14:-4]), "4 parts"),
        (Bitmap([(0, 0, 0)], [bytes(2000)]).encode(), "2000 by 1"),
        (Bitmap([(0, 0, 0)], [b"\0\1"]).encode(), "row is damaged"),
        (Bitmap([(0, 0, 0)], [bytes(9), bytes(10)]).encode(), "row is damaged"),
        (Bitmap([(0, 0, 0)], [bytes(9), bytes(8)]).encode(), "row is damaged"),
        (sealed(OLD[:20] + b"\xff" + OLD[21:-4]), "row that is not there"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_file_changes_nothing(pico, file, cause):
    with pytest.raises(RasterbenchError, match=cause):
        send(pico, file)
    assert pico.flash.files() == {STORED: OLD}
    assert pico.request("GET pattern") == "OK pattern=smpte"


def test_bad_lines_do_not_disturb_an_upload():
    begin, first, *rest = upload_lines(NEW)
    with powered(Flash()) as pico:
        for line, cause in [
            ("SET pattern=uploaded", "no picture.*missing"),
            (first, "no upload is under way"),
        ]:
            with pytest.raises(RasterbenchError, match=cause):
                pico.request(line)
        pico.request(begin)
        pico.request(first.upper())
        for line, cause in [
            (first, "next offset is 750"),
            ("UPLOAD DATA 750 ab[d", "not base 64"),
            ("UPLOAD DATA 750 abcde", "not base 64"),
            ("UPLOAD DATA 750", "expected UPLOAD DATA OFFSET DIGITS"),
            ("UPLOAD BEGIN 999999", "1 to 300000"),
            ("UPLOAD END", "only 750 of"),
            ("UPLOAD", "it takes size, begin"),
        ]:
            with pytest.raises(RasterbenchError, match=cause):
                pico.request(line)
        for line in rest:
            pico.request(line)
        assert pico.flash.files() == {STORED: NEW}


def test_full_flash_keeps_the_old_picture():
    flash = Flash({STORED: OLD, "/other": bytes(347 * 4088)})
    before = flash.files()
    noise = Bitmap([(n, n, n) for n in range(256)], [random.Random(n).randbytes(377) for n in range(40)])
    with powered(flash) as pico:
        with pytest.raises(RasterbenchError, match="flash is full"):
            send(pico, noise.encode())
        assert pico.request("SET pattern=uploaded") == "OK"
    assert flash.files() == before


def test_power_cut_leaves_the_old_or_the_new_picture():
    with powered(Flash({STORED: OLD})) as pico:
        send(pico, NEW)
    total = pico.flash.programmed_bytes
    for cut in (total // 2, total - 300, total - 250, total - 1):
        with powered(Flash({STORED: OLD})) as pico, pytest.raises(PowerCut):
            pico.flash.cut_power_after(cut)
            send(pico, NEW)
        assert pico.flash.files()[STORED] in (OLD, NEW)


def test_picture_outlives_the_power_and_an_upload_switches_the_source():
    with powered(Flash()) as pico:
        pico.request("SET source=external")
        upload(pico.request, Text("kept"))
        assert pico.request("GET source") == "OK source=internal"
    with powered(pico.flash) as pico:
        assert pico.request("SET pattern=uploaded chroma=six-phase") == "OK"


def test_saved_pattern_with_a_damaged_file_starts_and_is_refused_when_set():
    with powered(Flash()) as pico:
        send(pico, OLD)
        pico.request("SAVE")
    with powered(Flash(pico.flash.files() | {STORED: OLD[:-9]})) as pico:
        assert pico.request("GET pattern") == "OK pattern=uploaded"
        with pytest.raises(RasterbenchError, match="row is damaged"):
            pico.request("SET pattern=uploaded")


def test_command_works_after_a_broken_off_upload_and_without_pillow_or_numpy():
    bare = "import sys; sys.modules.update(PIL=None, numpy=None); from rasterbench.cli import main; main()"

    def run(*arguments):
        command = [sys.executable, "-c", bare, "--port", server.url, *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    begin, first, second, *_ = upload_lines(NEW)
    with VirtualServer(0) as server:
        with Device(server.url) as device:
            device.request(begin)
            device.request(first)
            device._transport.write(second[:400].encode())
        shown = run("text", "one", "{red}two", "--background", "0000ff")
        assert (shown.returncode, shown.stderr) == (0, "")
        with Device(server.url) as device:
            assert device.get("pattern") == {"pattern": "uploaded"}
        assert "pip install pillow" in run("image", "a.png").stderr
