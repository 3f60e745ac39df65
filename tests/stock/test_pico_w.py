"""A Pico W on the plain Pico's image, and on its own, which has the smallest heap."""

import pytest

from helpers.outside import each_image, stock_image
from rasterbench.bench.exact import ExactPico
from rasterbench.board import load_board

RADIO_PINS, POWER_SAVE = {23, 24, 25, 29}, 23
IO_BANK0, NO_FUNCTION = 0x40014000, 31


def identity_rows_and_pins_taken(model):
    """A pad drives only once it is given a function, so every write to the pins' controls is watched."""
    pico, taken = ExactPico(stock_image(), model=model, started=False), set()
    write = pico.chip.write

    def watching(address, value):
        write(address, value)
        if address & ~0x3FFF == IO_BANK0:
            taken.update(pin for pin in RADIO_PINS if pico.chip.read(IO_BANK0 + 8 * pin + 4) != NO_FUNCTION)

    pico.chip.write = watching
    pico.start()
    seen = pico.request("*IDN?").split(",")[1], int(pico.request("UPLOAD SIZE").rpartition("rows=")[2])
    for line in ("PROBE PINS", "SET output=rgb", "SET output=composite source=external"):
        assert pico.request(line).startswith("OK")
    return *seen, taken


@pytest.mark.sweep
@pytest.mark.parametrize(("model", "taken"), [("pico-w", set()), ("pico", {POWER_SAVE})])
def test_the_plain_image_finds_the_radio_has_every_row_and_leaves_the_radios_pins_alone(model, taken):
    assert identity_rows_and_pins_taken(model) == (model, 242, taken)


@pytest.mark.sweep
@pytest.mark.parametrize("image", each_image("PICO_W_UF2")[:1])
def test_the_largest_modes_follow_one_another(image):
    pico = ExactPico(image)
    pico.chip.record_pins = False
    assert pico.request("*IDN?").startswith("rasterbench,pico-w,")
    assert int(pico.request("UPLOAD SIZE").rpartition("rows=")[2]) >= 120
    now_s = pico.chip.time_s
    pico.chip.drive(load_board().pins.switches["select"], (now_s + 0.01, now_s + 0.11), (0, 1))
    pico.run(1.0)
    for settings in (
        "source=external",
        "source=internal standard=pal pattern=circles",
        "source=external standard=ntsc",
        "source=internal standard=pal pattern=monoscope",
    ):
        assert pico.request(f"SET {settings}") == "OK"
    assert int(pico.request("MEM").partition("=")[2]) >= 24 * 1024
    assert "fault=" not in pico.request("STATUS")
