"""The Pico W's stock image, whose heap is the smallest that `source=external` runs in."""

import pytest

from helpers.outside import each_image
from rasterbench.bench.exact import ExactPico
from rasterbench.board import load_board


@pytest.mark.sweep
@pytest.mark.parametrize("image", each_image("PICO_W_UF2")[:1])
def test_the_largest_modes_follow_one_another(image):
    pico = ExactPico(image)
    pico.chip.record_pins = False
    assert pico.request("*IDN?").startswith("rasterbench,pico-w,")
    assert "board_seems" not in pico.request("STATUS")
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
    assert int(pico.request("MEM").partition("=")[2]) >= 24 * 1024  # What `doctor` asks for.
