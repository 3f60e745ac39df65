"""The serial protocol, byte by byte, on the virtual Pico."""

import re

import pytest

from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.pico.circuitpython import CircuitPythonPico
from rasterbench.building.settings_table import SETTINGS


@pytest.fixture(scope="module")
def pico():
    with VirtualPico() as pico:
        pico.chip.record_pins = False
        yield pico


def replies(pico, data):
    pico.write(data)
    assert pico.settle()
    return pico.read().decode().splitlines()


@pytest.mark.parametrize("line", [b"*IDN?\n", b"*idn?\r\n", b"  *Idn?\t\r"])
def test_identity_in_any_case_and_with_any_ending(pico, line):
    (reply,) = replies(pico, line)
    assert reply.startswith("rasterbench,")


def test_empty_lines_get_no_reply(pico):
    assert replies(pico, b"\n\r\n   \n") == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"x" * 5000, "too long"),
        (b"GET \xc3\xa9", "not ASCII"),
        (b"GET\x00", "control character"),
        (b"GTE", "did you mean GET"),
        (b"GET patern", "did you mean pattern"),
        (b"GET pattern scan", "unexpected 'scan'"),
        (b"SET", "KEY=VALUE"),
        (b"SET pattern", "KEY=VALUE"),
        (b"SET scan=progressive pattern=bars57", "did you mean bars75"),
        (b"SET edge_boost=4", "from 0 to 3"),
        (b"SET edge_boost=-1", "from 0 to 3"),
        (b"SET edge_boost=1+1", "from 0 to 3"),
        (b"SET edge_boost=1 edge_boost=2", "two different values"),
        (b"__import__('machine').reset()", "unknown command"),
    ],
)
def test_bad_line_gets_one_error_with_its_cause_and_changes_nothing(pico, line, cause):
    before = pico.request("GET")
    (reply,) = replies(pico, line + b"\r\n")
    assert reply.startswith("ERR ")
    assert cause in reply
    assert pico.request("GET") == before


@pytest.mark.parametrize("setting", SETTINGS, ids=lambda setting: setting.key)
def test_each_setting_starts_at_its_default_and_has_help(pico, setting):
    assert pico.request(f"GET {setting.key}") == f"OK {setting.key}={setting.show(setting.default)}"
    assert setting.allowed in pico.request(f"HELP {setting.key}")


@pytest.fixture(params=[VirtualPico, CircuitPythonPico], ids=lambda kind: kind.interpreter)
def fresh(request):
    with request.param() as pico:
        pico.chip.record_pins = False
        yield pico


def sent_within(pico, seconds, data=b""):
    pico.write(data)
    pico.run(seconds)
    return pico.read()


@pytest.mark.parametrize(
    ("data", "sent"),
    [
        (b"*RST\r\n*CLS\r\n*OPC?\r\n", b"1\r\n"),
        (b"*rst;*cls\nGET erase\r", b"OK erase=1\r\n"),
        (b"*RST; *CLS; *OPC?\n", b"1\r\n"),
        (b"*OPC?;*OPC?\n*OPC?\n", b"1;1\r\n1\r\n"),
    ],
)
def test_only_a_common_query_is_answered_and_replies_end_in_crlf(pico, data, sent):
    pico.write(data)
    assert pico.settle()
    assert pico.read() == sent


@pytest.mark.parametrize("line", ["*RST 1", "*CLS 1", "*OPC? 1", "*RST;*TRG", "*RST;GET", "*RST;"])
def test_a_bad_common_command_gets_one_error_and_resets_nothing(pico, line):
    pico.request("SET edge_boost=2")
    (reply,) = replies(pico, line.encode() + b"\n")
    assert (reply[:4], pico.request("GET edge_boost")) == ("ERR ", "OK edge_boost=2")
    pico.request("DEFAULTS")


def test_reset_ends_all_that_is_under_way_and_keeps_the_trim_and_the_saved_settings(fresh):
    trim = "dac.trim=" + ",".join(str(5100 << bit) for bit in range(8))
    defaults = fresh.request("GET").replace("dac.trim=none", trim)
    for line in (f"SET pattern=grey erase=2 {trim}", "SAVE", "UPLOAD BEGIN 9", "EXPOSE cycles=99"):
        fresh.request(line)
    fresh.request("LOG ON every_ms=30")
    assert fresh.request("*RST") == ""
    assert sent_within(fresh, 0.08) == b""
    assert (fresh.request("GET"), fresh.request("EXPOSE?")) == (defaults, "OK exposing=false")
    assert "no upload is under way" in replies(fresh, b"UPLOAD END\n")[0]
    replies(fresh, b"\x03")
    replies(fresh, b"\x04")
    assert fresh.request("GET pattern") == "OK pattern=grey"


def test_operation_complete_waits_for_an_exposure(fresh):
    assert "fields=4 " in fresh.request("EXPOSE cycles=2")
    assert sent_within(fresh, 0.06, b"*OPC?\r\n") == b""
    assert sent_within(fresh, 0.06) == b"1\r\n"
    assert fresh.request("EXPOSE?") == "OK exposing=false"


@pytest.mark.parametrize(("line", "sent"), [(b"CANCEL\n", b"OK\r\n"), (b"*RST\n", b"")])
def test_a_script_that_gives_up_waiting_gets_no_late_reply(pico, line, sent):
    pico.request("EXPOSE cycles=99")
    assert sent_within(pico, 0.02, b"*OPC?\n") == b""
    assert sent_within(pico, 0.05, line) == sent


def test_clear_drops_the_events_that_wait_and_logging_goes_on(pico):
    pico.request("LOG ON every_ms=10")
    pico.stop_reading()
    pico.run(0.2)
    pico.write(b"*CLS\n")
    pico.run(0.002)
    pico.stop_reading(False)
    numbers = [int(each) for each in re.findall(rb"number=(\d+)", sent_within(pico, 0.03))]
    replies(pico, b"*RST\n")
    # Without it, eight would follow those that the port had taken.
    assert 2 <= len(numbers) < 8
    assert numbers[-1] > 12


@pytest.mark.parametrize(("given", "shown"), [("7.5", "7.5"), ("100", "100"), ("50.0", "50"), ("-0", "0")])
def test_the_windows_level_takes_decimals_and_whole_ones_read_back_whole(pico, given, shown):
    pico.request(f"SET window.level={given}")
    assert pico.request("GET window.level") == f"OK window.level={shown}"
    pico.request("DEFAULTS")


@pytest.mark.parametrize("level", ["-0.1", "100.1", "nan", "7,5"])
def test_the_windows_level_stays_in_its_range(pico, level):
    (reply,) = replies(pico, f"SET window.level={level}\n".encode())
    assert reply.endswith("it takes a number from 0 to 100")
