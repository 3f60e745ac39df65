"""The lines of an upload are read in one piece, and are judged as any other line is."""

import pytest

from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.pico.circuitpython import CircuitPythonPico
from rasterbench.pictures import Text
from rasterbench.pictures.upload import screen_of, upload_lines

DIGITS = b"!" * 1000


@pytest.fixture(scope="module", params=[VirtualPico, CircuitPythonPico])
def pico(request):
    with request.param() as pico:
        pico.chip.record_pins = False
        yield pico


def replies(pico, data):
    pico.write(data)
    pico.settle()
    pico.run(0.03)
    return pico.read().decode().splitlines()


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize("count", [48, 50, 112, 114, 1000, 1008, 1010])
def test_every_length_with_every_ending(pico, count, end):
    assert replies(pico, b"UPLOAD BEGIN 2000" + end + b"upload DATA 0 " + b"!" * count + end) == ["OK", "OK"]
    assert replies(pico, b"UPLOAD DATA 1 !!" + end) == [f"ERR the next offset is {count * 3 // 4}, not 1"]


@pytest.mark.parametrize(
    ("digits", "cause"),
    [
        (DIGITS[:500] + b"\xe9" + DIGITS[:499], "0xe9 is not ASCII"),
        (DIGITS[:500] + b"\x07" + DIGITS[:499], "0x07 is a control character"),
        (DIGITS + b"!" * 11, "too long"),
        (DIGITS * 5, "too long"),
    ],
)
def test_a_bad_line_gets_one_error_and_stores_nothing(pico, digits, cause):
    lines = b"UPLOAD BEGIN 9000\nUPLOAD DATA 0 " + digits + b"\nUPLOAD DATA 0 !!\n"
    begun, refused, stored = replies(pico, lines)
    assert (begun, stored) == ("OK", "OK") and refused.startswith("ERR ") and cause in refused


def test_a_line_within_the_same_piece_gets_its_own_reply(pico):
    lines = b"UPLOAD BEGIN 2000\nUPLOAD DATA 0 " + DIGITS[:100] + b"\rGET scan\n"
    assert replies(pico, lines) == ["OK", "OK", "OK scan=interlaced"]


@pytest.mark.parametrize("line", [b"UPLOAD DATA 0 %s", b" upload  data\t0 %s ", b"Upload Data 0\t%s"])
def test_digits_are_the_same_in_any_case_and_with_any_spaces(pico, line):
    file = Text("Hello").render(screen_of(pico.request)).encode()[:700]
    digits = list(upload_lines(file))[1].split()[3].upper().encode()
    assert digits != digits.lower()
    assert replies(pico, b"UPLOAD BEGIN 9000\n" + line % digits + b"\n") == ["OK", "OK"]
    assert replies(pico, b"UPLOAD DATA 1 !!\n") == [f"ERR the next offset is {len(file)}, not 1"]


def test_a_picture_in_capitals_has_the_right_checksum(pico):
    for line in upload_lines(Text("Hello").render(screen_of(pico.request)).encode()):
        assert pico.request(line.upper()) == "OK"
