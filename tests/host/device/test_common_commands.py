"""`*RST`, `*CLS` and `*OPC?` from the host, where a line with no reply must not be waited for."""

import pytest

from helpers.serving import serving
from rasterbench import Device
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.replies import replies_due


def test_the_client_stays_in_step():
    with serving(VirtualPico()) as url, Device(url, timeout_s=10) as device:
        device.set({"window.colour": (100, 7.5, 0)})
        assert device.get("window.colour") == {"window.colour": "100,7.5,0"}
        lines = ("*RST", "*cls", "*RST; *CLS", "*OPC?", "*CLS;*OPC?", "*OPC?;*IDN?")
        assert [device.request(line) for line in lines] == ["", "", "", "1", "1", f"1;{device.identity}"]
        assert device.get("window.colour") == {"window.colour": "100,100,100"}
        device.request("EXPOSE cycles=2")
        assert (device.request("*OPC?"), device.query("EXPOSE?")) == ("1", {"exposing": "false"})


@pytest.mark.parametrize(
    ("sent", "due"),
    [(b"GET\r\n \n\xff\n", 2), (b"*RST\r\n*cls\n*OPC?\n", 1), (b"*RST;*OPC?\n*RST 1\n", 2), (b"GET", 0)],
)
def test_the_exact_pico_awaits_only_the_replies_that_will_come(sent, due):
    assert replies_due(sent) == due
