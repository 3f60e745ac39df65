"""`rasterbench doctor`, on virtual Picos that are well and that are not."""

import functools
import os
import re
import signal
from types import SimpleNamespace

import pytest

from helpers.serving import command, serving
from rasterbench import Device, RasterbenchError, doctor
from rasterbench.bench.chip import clocks
from rasterbench.bench.pico import VirtualPico, interrupts
from rasterbench.building import settings_table
from rasterbench.building.bundle import source_files
from rasterbench.device import Refused
from rasterbench.standards import STANDARDS
from rasterbench.tasks.doctor import checks, wiring

NAMES = next(each.options for each in settings_table.SETTINGS if each.key == "standard")
OWN = {"standard": "pal", "scan": "progressive", "pattern": "ramp", "erase": 4, "erase_order": "0,2,1,3"}


shipped_files = functools.cache(source_files)


def edited(path, old, new):
    files = shipped_files()
    assert old in files[path]
    return VirtualPico(files=files | {path: files[path].replace(old, new)})


def failures(pico):
    with serving(pico) as url, Device(url) as device:
        return {each.check: each for each in doctor(device).failed}


@pytest.fixture
def ntsc_only(monkeypatch):
    monkeypatch.setattr(checks, "_standard_names", lambda: ("ntsc",))
    monkeypatch.delitem(checks.CHECKS, "parts")  # It is slow, and has tests of its own.


@pytest.fixture(scope="module")
def url():
    with serving(VirtualPico()) as url:
        yield url


def test_the_host_has_figures_for_every_standard():
    assert set(NAMES) <= set(STANDARDS)


def test_a_good_pico_passes_and_keeps_its_settings(capsys):
    pico = VirtualPico()
    with serving(pico) as url:
        with Device(url) as device:
            device.set(OWN)
            before, start_s = device.get(), pico.chip.time_s
        result = command(capsys, url, "doctor")
        assert pico.chip.time_s - start_s < 2.7 + 0.3 * len(NAMES)
        with Device(url) as device:
            assert (device.get(), device.status()["saved"]) == (before, "none")
    *lines, last = result.out.splitlines()
    assert (result.status, last, {line[:4] for line in lines}) == (0, "All is well.", {"PASS"})
    assert all(f"{name} {pad} " in result.out for name in NAMES for pad in ("csync", "hdrive", "vtrig"))
    assert "line 63.56 us, sync 4.70 us, equalising 2.30 us, broad 27.10 us" in result.out
    assert "late lines" in result.out


@pytest.mark.parametrize(
    ("gpios", "to", "cause", "silent"),
    [
        ((8,), False, "GP8 (csync) is shorted to ground", ["csync"]),
        ((13,), True, "GP13 (vtrig) is shorted to 3.3 V", ["vtrig"]),
        ((8, 10), None, "joins GP8 (csync) and GP10 (hdrive)", ["csync", "hdrive"]),
    ],
)
def test_a_short_is_named(ntsc_only, gpios, to, cause, silent):
    pico = VirtualPico()
    pico.chip.short(*gpios, to=to)
    failed = failures(pico)
    assert list(failed) == ["pins", *(f"ntsc {pad}" for pad in silent)]
    assert cause in failed["pins"].cause


def test_every_short_between_neighbours_or_to_a_supply_is_named():
    pico = VirtualPico()
    shorts = [((gpio, gpio + 1), None) for gpio in range(13)] + [((0,), False), ((14,), True), ((18,), False)]
    with pico:
        device = SimpleNamespace(
            query=lambda line: dict(p.split("=") for p in pico.request(line).split()[1:])
        )
        for gpios, to in shorts:
            pico.chip.short(*gpios, to=to)
            (finding,) = wiring.check(device)
            assert tuple(map(int, re.findall(r"GP(\d+)", finding.cause))) == gpios


@pytest.mark.slow
def test_slow_dma_fails_where_it_stalls(capsys, monkeypatch):
    monkeypatch.setattr(checks, "_standard_names", lambda: ("ntsc", "pal"))
    # PAL has less time to spare than NTSC.
    with serving(VirtualPico(dma_delay_clocks=6)) as url:
        result = command(capsys, url, "doctor")
    assert result.status == 1
    assert "FAIL  pal stalls" in result.out
    assert "PASS  ntsc stalls" in result.out
    assert "DMA" in result.err


def test_a_wrong_clock_is_found_against_the_crystal(ntsc_only, monkeypatch):
    pll_hz = clocks._pll_hz
    monkeypatch.setattr(clocks, "_pll_hz", lambda registers: pll_hz(registers) * 104 / 105)
    failed = failures(VirtualPico())
    assert list(failed) == ["ntsc clock", "ntsc csync", "ntsc hdrive", "ntsc vtrig"]
    assert failed["ntsc clock"].reading.startswith("156.0 MHz")
    assert all("system clock is wrong" in each.cause for each in failed.values())


def test_the_firmwares_own_table_is_not_trusted(ntsc_only):
    failed = failures(edited("rb/timing/standards.py", "(525, 20, 6,", "(525, 20, 5,"))
    assert failed["ntsc csync"].reading == "no vertical interval of 6 + 6 + 6 pulses"


def test_a_slow_interrupt_gives_late_lines(ntsc_only, monkeypatch):
    monkeypatch.setattr(interrupts, "_ENTRY_CLOCKS", 7000)
    assert list(failures(VirtualPico())) == ["late lines"]


def test_a_firmware_without_an_outside_source_skips_that_check(capsys, ntsc_only):
    with serving(edited("rb/control/settings.py", '"external", ', "")) as url:
        result = command(capsys, url, "doctor")
    assert result.status == 0
    assert "SKIP  late lines" in result.out


def test_an_older_firmware_is_told_to_update():
    with pytest.raises(RasterbenchError, match="rasterbench flash"):
        failures(edited("rb/control/commands.py", '"probe":', '"other":'))


@pytest.mark.parametrize("name", [name for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)])
def test_signals_put_the_settings_back_even_if_repeated(capsys, url, monkeypatch, name):
    with Device(url) as device:
        device.set(OWN)
        before = device.get()
    # Each comes while a reply is awaited: in the first check of timing, and as the settings go back.
    cues, next_reply, request = ["PROBE PULSES", "GET"], Device._next_reply, Device.request
    sent = [""]

    def noting(device, line):
        sent[0] = line
        return request(device, line)

    def signalling(device, deadline_s):
        if cues and sent[0].startswith(cues[0]):
            cues.pop(0)
            os.kill(os.getpid(), getattr(signal, name))
        return next_reply(device, deadline_s)

    monkeypatch.setattr(Device, "request", noting)
    monkeypatch.setattr(Device, "_next_reply", signalling)
    assert command(capsys, url, "doctor").status != 0
    with Device(url) as device:
        assert (cues, device.get()) == ([], before)


def test_an_abandoned_upload_is_dropped_before_the_heap_is_judged(monkeypatch):
    monkeypatch.setattr("rasterbench.tasks.doctor.visit.CHECKS", {"heap": checks.CHECKS["heap"]})
    with serving(VirtualPico()) as url, Device(url) as device:
        device.request("UPLOAD BEGIN 5000")
        request = device.request

        def checking(line):
            if line == "MEM":
                with pytest.raises(Refused, match="no upload is under way"):
                    request("UPLOAD END")
            return request(line)

        monkeypatch.setattr(device, "request", checking)
        assert [(each.check, each.verdict) for each in doctor(device).findings] == [("heap", "pass")]


def test_an_error_in_the_report_puts_the_settings_back(url):
    def report(finding):
        if finding.check == "heap":
            raise BrokenPipeError

    with Device(url) as device:
        device.set(OWN)
        before = device.get()
        with pytest.raises(BrokenPipeError):
            doctor(device, report)
        assert device.get() == before


@pytest.mark.parametrize(
    ("model", "interpreter", "version", "least_bytes"),
    [
        ("pico", "micropython", "1.24.1", 14_000),
        ("pico", "micropython", "1.25.0", 28_000),
        ("pico2", "micropython", "1.28.0", 28_000),
        ("pico-w", "micropython", "1.28.0", 14_000),
        ("pico", "circuitpython", "9.1.4", 14_000),
        ("pico9", "micropython", "1.28.0", 14_000),
    ],
)
def test_the_heap_must_have_what_the_firmware_keeps_free(model, interpreter, version, least_bytes):
    def verdict(free_bytes):
        replies = {
            "MEM": {"free": free_bytes},
            "PROBE SYSTEM": dict(interpreter=interpreter, version=version),
        }
        device = SimpleNamespace(identity=f"rasterbench,{model},0,0.1.0", query=replies.get)
        return next(checks.CHECKS["heap"](device)).verdict

    assert (verdict(least_bytes), verdict(least_bytes - 1)) == ("pass", "fail")


def test_a_fault_before_the_visit_fails(ntsc_only):
    pico = VirtualPico()
    pico.settle()
    pico.fail(KeyError())
    pico.settle()
    assert {name: each.reading for name, each in failures(pico).items()} == {"faults": "KeyError"}


@pytest.mark.slow
def test_a_fault_during_a_check_fails_and_the_other_checks_go_on(ntsc_only):
    failed = failures(edited("rb/hw/probe.py", "    mask = ", "    mask = 1 // 0 + "))
    assert list(failed) == ["pins", "faults"]
    assert failed["faults"].reading == "ZeroDivisionError"
    assert "did not foresee" in failed["pins"].cause


def test_a_crash_is_a_failure_and_the_error_gives_the_settings(capsys):
    # The firmware recovers from every lesser error.
    with serving(edited("rb/hw/probe.py", "    mask = ", "    raise KeyboardInterrupt\n    mask = ")) as url:
        result = command(capsys, url, "doctor")
    assert result.status == 1
    assert "the Pico crashed" in result.out
    assert "rasterbench set standard=ntsc " in result.err


def test_an_exposure_is_left_to_run(url):
    with Device(url) as device:
        device.request("EXPOSE cycles=1000")
        with pytest.raises(RasterbenchError, match="exposure is running"):
            doctor(device)
        device.request("CANCEL")


@pytest.mark.parametrize("line", ["", "x", "pins now", "clock ms=0", "pulses pin=shutter", "pulses level"])
def test_a_bad_probe_is_refused(url, line):
    with Device(url) as device, pytest.raises(Refused):
        device.request(f"PROBE {line}")


def test_probes_never_close_the_shutter_or_outlast_their_buffer():
    with VirtualPico() as pico:
        assert len(pico.request("PROBE PULSES ms=40").removeprefix("OK data=")) == 2732  # 512 words
        pico.chip.take_trace()
        pins = dict(pair.split("=") for pair in pico.request("PROBE PINS").split()[1:])
        assert pins["read"] == pins["driven"]
        assert not len(pico.chip.take_trace().wire(14).rises_s)
        assert "stalls=0" in pico.request("STATUS").split()
