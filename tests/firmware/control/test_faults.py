"""Bad lines by the thousand, and a link that breaks in the middle of a command."""

import random
import socket
import string

import pytest

from helpers.serving import served
from rasterbench import Device
from rasterbench.bench.pico import VirtualPico
from rasterbench.building.settings_table import SETTINGS

GOOD = [
    "SET pattern=grey erase=4",
    "SAVE FORCE",
    "DEFAULTS",
    "LOG ON every_ms=10",
    "EXPOSE cycles=2",
    "GET scan",
]
# Line ends would split the line, and Ctrl-C belongs to MicroPython.
NOT_TEXT = [byte for byte in range(256) if not 32 <= byte < 127 and byte not in b"\t\r\n\x03"]
NO_VALUES = [
    "",
    "-1",
    "1e99",
    "nan",
    "inf",
    "0x",
    "1,,2",
    "1_0",
    "9" * 40,
    "%s%d",
    "1+1",
    "tru",
    "'smpte'",
    "=",
]


def bad_line(chance):
    """Each is bad by construction, and most are one step from a line that would change something."""
    good, key = chance.choice(GOOD), chance.choice(SETTINGS).key
    word = "".join(chance.choices(string.ascii_letters + string.digits + string.punctuation, k=3)) + "~"
    at = chance.randrange(len(good) + 1)
    if chance.random() < 0.003:
        return good.encode() + b" " * chance.randrange(1024, 5000)
    return chance.choice(
        [
            good[:at] + chr(chance.choice(NOT_TEXT)) + good[at:],
            "".join(map(chr, chance.choices(NOT_TEXT, k=chance.randint(1, 20)))),
            good[:at] + "~" + good[at:],
            f"{good} {word}",
            word,
            f"SET chroma=six-phase {key}={chance.choice(NO_VALUES)}",
            f"set {key} = 1",
            f"SET erase={chance.randint(2, 16)} moire.harmonic={chance.randint(1, 8)}",
        ]
    ).encode("latin-1")


@pytest.mark.slow
def test_ten_thousand_bad_lines_get_one_error_each_and_change_nothing():
    chance = random.Random(6)
    with VirtualPico() as pico:
        pico.chip.record_pins = False
        before = [pico.request(line) for line in ("GET", "STATUS", "EXPOSE?")]
        for _ in range(10_000):
            line = bad_line(chance)
            pico.write(line + chance.choice([b"\n", b"\r\n"]))
            assert pico.settle()
            reply = pico.read()
            assert reply.startswith(b"ERR ") and reply.count(b"\n") == 1 and reply.isascii(), (line, reply)
        assert [pico.request(line) for line in ("GET", "STATUS", "EXPOSE?")] == before
        assert pico.dormant
        assert pico.flash.programmed_bytes == 0


@pytest.fixture(scope="module")
def pico():
    with served() as pico:
        yield pico


def send_and_hang_up(pico, data):
    with socket.create_connection(("127.0.0.1", pico.port)) as link:
        link.sendall(data)


def test_a_disconnect_at_every_byte_of_a_command_changes_nothing(pico):
    line = b"SET erase=12 edge_boost=2"
    for length in range(1, len(line) + 1):
        send_and_hang_up(pico, line[:length])
        with Device(pico.url) as device:
            assert device.get("erase") | device.get("edge_boost") == {"erase": "1", "edge_boost": "1"}


def test_a_disconnect_before_the_reply_applies_the_whole_command(pico):
    send_and_hang_up(pico, b"SET pattern=grey chroma=six-phase\nSAVE\n")
    with Device(pico.url) as device:
        assert device.get().items() > {"pattern": "grey", "chroma": "six-phase"}.items()
        assert device.status()["saved"] == "ok"
