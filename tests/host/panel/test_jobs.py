"""The panel's longer work: its progress, and what is left when its tab closes."""

import io

import pytest
from PIL import Image

from helpers.panel import Client
from helpers.serving import served
from rasterbench import Device
from rasterbench.panel import Panel

OWN = {"pattern": "dots", "standard": "pal", "erase": 3, "jitter.k": 12345}


@pytest.fixture
def client(client):
    client.set(OWN)
    return client


def has_changed_the_standard(job):
    return any(row[1].startswith("ntsc") for row in job.get("rows", ()))


@pytest.mark.parametrize(
    ("name", "is_under_way"),
    [("doctor", has_changed_the_standard), ("calibrate", lambda job: job.get("prompt"))],
    ids=["doctor", "calibrate"],
)
def test_closing_its_tab_puts_the_settings_back(client, name, is_under_way):
    before = client.settings()
    with client.tab() as watching:
        with client.tab() as owner:
            owner.start(name)
            owner.job(is_under_way)
            for method, path in (("PATCH", "settings"), ("POST", "jobs/trim"), ("POST", "save")):
                assert client.call(method, "/api/" + path, {"erase": 2}).status == 409
            watching.job(lambda job: job["running"])
        assert watching.job()["stopped"]
    assert client.settings() == before


def test_a_calibration_outlives_another_tab_and_can_be_kept(client):
    with client.tab() as tab:
        tab.start("calibrate")
        tab.job(lambda job: job.get("prompt"))
        with client.tab():
            assert client.picture("close-up.png").shape == (240, 192, 3)
        for key in ["much_more", "nonsense", "next", "next", "next", "yes", "no"]:
            client.ok("POST", "answer", key)
        assert tab.job()["message"].startswith("Kept")
    settings = client.settings()
    assert (settings["source"], settings["jitter.enabled"]) == ("internal", True)
    assert settings["jitter.k"] == pytest.approx(12345 / 1.25)
    assert client.call("POST", "/api/answer", "yes").status == 400


def test_ending_the_panel_during_a_calibration_puts_the_settings_back():
    with served() as pico:
        with Panel(pico.url, http=0) as panel, (client := Client(panel.url)).tab() as tab:
            client.ok("POST", "jobs/calibrate")
            tab.job(lambda job: job.get("prompt"))
        with Device(pico.url) as device:
            assert device.get("source", "jitter.enabled") == {"source": "internal", "jitter.enabled": "false"}


@pytest.mark.slow
def test_doctor_and_trim_give_their_findings(client):
    before = client.settings()
    with client.tab() as tab:
        tab.start("doctor")
        job = tab.job()
        assert (job["message"], client.settings()) == ("All is well.", before)
        assert {row[0] for row in job["rows"][1:]} == {"PASS"}
        tab.start("trim", options="meter=on")
        tab.job(lambda job: job.get("prompt"))
        client.ok("POST", "answer", "1,29 V")
        assert tab.job()["rows"][1][0] == "White, IRE"
    assert client.settings()["dac.trim"].count(",") == 7
    client.set({"dac.trim": "none"})


def test_an_exposure_lasts_its_cycles_and_can_be_stopped(client):
    client.set(scan="progressive")
    with client.tab() as tab:
        tab.start("expose", options="cycles=2")
        assert tab.job()["message"].startswith("Exposed 6 fields")
        tab.start("expose", options="cycles=x")
        assert "whole number" in tab.job()["error"]
        tab.start("expose", options="cycles=100")
        client.ok("POST", "stop")
        assert tab.job()["stopped"]
    assert client.set(erase=2)["erase"] == 2


def test_an_image_is_shown_and_a_bad_one_is_named_as_the_user_named_it(client):
    Image.new("RGB", (40, 30), "lime").save(file := io.BytesIO(), "PNG")
    with client.tab() as tab:
        tab.start("image", b"not a picture", "name=%3Cb%3E/../a.png")
        assert tab.job()["error"].startswith("<b>/../a.png is not a picture")
        assert client.settings()["pattern"] == "dots"
        tab.start("image", file.getvalue())
        assert tab.job()["fraction"] == 1
    assert (client.picture()[360, 480] > 128).tolist() == [False, True, False]
