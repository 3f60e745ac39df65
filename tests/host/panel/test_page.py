"""The page, in Chromium. Set PANEL_SCREENSHOTS to a folder to keep a picture of each view."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from helpers.outside import program
from helpers.panel import WITHIN_S, pixels
from helpers.serving import served
from rasterbench.building import settings_table
from rasterbench.panel import Panel

pytestmark = pytest.mark.slow
SCENES = ["colour", "erase", "moire", "countdown", "jitter"]
WIDE, NARROW = {"width": 1440, "height": 900}, {"width": 360, "height": 740}
MARKUP = "<img src=x onerror=alert(1)>"
expect.set_options(timeout=1000 * WITHIN_S)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        yield browser


@pytest.fixture
def open_tab(browser, client):
    """No tab may meet an error in a script, or ask another host for anything."""
    pages, faults = [], []

    def open_tab(view="patterns", size=WIDE, url=client.url):
        pages.append(page := browser.new_page(viewport=size))
        page.set_default_timeout(1000 * WITHIN_S)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: url not in request.url and faults.append(request.url))
        page.goto(f"{url}#{view}")
        page.wait_for_selector("#screen[src]")
        return page

    yield open_tab
    for page in pages:
        page.close()
    assert faults == []


def control(page, key):
    return page.locator(f'section:visible [data-key="{key}"]')


def wait_for_colour(page, *lit):
    for _ in range(10 * WITHIN_S):
        picture = pixels(page.locator("#screen").screenshot())
        if (picture[len(picture) // 3, picture.shape[1] // 2] > 128).tolist() == list(map(bool, lit)):
            return
        page.wait_for_timeout(100)
    pytest.fail("the picture never came")


def test_one_click_shows_a_pattern_in_both_tabs(open_tab):
    first, second = open_tab(), open_tab("settings")
    first.click("[data-pattern=magenta]")
    expect(first.locator("[data-pattern=magenta]")).to_have_attribute("aria-pressed", "true")
    expect(control(second, "pattern").locator("select")).to_have_value("magenta")
    wait_for_colour(second, 1, 0, 1)


def test_each_declared_setting_has_a_control_and_a_refusal_appears_at_it(open_tab, client):
    page = open_tab("settings")
    keys = page.locator("#every-setting [data-key]").evaluate_all("all => all.map(each => each.dataset.key)")
    assert sorted(keys) == sorted(each.key for each in settings_table.SETTINGS)
    expect(control(page, "edge_boost").locator(".why")).to_contain_text("chroma=six-phase")

    field = control(page, "erase").locator("[type=text]")
    field.fill("17")
    field.press("Enter")
    expect(control(page, "erase").locator(".error")).to_contain_text("from 1 to 16")
    control(page, "raster").locator("select").select_option("vga")
    expect(control(page, "raster").locator(".error")).to_contain_text("takes no other raster")
    expect(control(page, "raster").locator("select")).to_have_value("standard")
    assert (client.settings()["erase"], client.settings()["raster"]) == (1, "standard")
    field.fill("5")
    field.press("Enter")
    expect(control(page, "erase").locator("[type=range]")).to_have_value("5")
    expect(control(page, "erase").locator(".error")).to_be_empty()


def test_a_new_line_rate_asks_first(open_tab, client):
    client.set(output="rgb")
    page = open_tab()
    rasters = control(page, "raster").locator("select")
    rasters.select_option("vga")
    expect(page.locator("#question")).to_contain_text("31.47 kHz")
    page.keyboard.press("Enter")  # Cancel has the focus.
    expect(rasters).to_have_value("standard")
    assert client.settings()["raster"] == "standard"
    rasters.select_option(label="Another…")
    page.keyboard.type('Modeline "640x480" 25.175 640 656 752 800 480 490 492 525 -hsync -vsync\n')
    page.get_by_role("button", name="Go ahead").click()
    expect(page.locator("#signal")).to_contain_text("31.46")


def test_the_keyboard_alone_reaches_a_pattern_and_works_the_switches(open_tab, client):
    page = open_tab()
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.dataset.pattern") == "red":
            break
    page.keyboard.press("Enter")
    wait_for_colour(page, 1, 0, 0)
    page.keyboard.press("n")
    wait_for_colour(page, 0, 1, 0)
    assert client.settings()["pattern"] == "green"


def test_a_calibration_by_keys_is_undone_when_its_tab_closes(open_tab, client):
    before, page, other = client.settings(), open_tab("jitter"), open_tab()
    page.get_by_role("button", name="Calibrate").press("Enter")
    expect(page.locator("#close-up[src]")).to_be_visible()
    page.keyboard.press("ArrowUp")
    expect(page.locator("[data-job=calibrate] .done")).to_contain_text("jitter.k=12800")
    expect(other.locator("#working")).to_be_visible()
    page.close()
    expect(other.locator("#working")).to_be_hidden()
    assert client.settings() == before


def test_text_and_file_names_stay_text(open_tab):
    page = open_tab("bench")
    for form in (page.locator("[data-job=image]"), page.locator("#profile")):
        form.locator("[type=file]").set_input_files({"name": MARKUP, "mimeType": "image/png", "buffer": b"="})
        form.locator("button").first.click()
        expect(form.locator(".error")).to_contain_text(MARKUP)
    page.fill("textarea", "<b>")
    page.fill("[name=background]", "blue")
    page.get_by_role("button", name="Show text").click()
    wait_for_colour(page, 0, 0, 1)
    expect(page.locator("[data-view=bench] :is(img, b)")).to_have_count(0)


def test_the_page_says_when_the_pico_is_unplugged_and_carries_on(open_tab):
    with served() as pico:
        panel = Panel(pico.url, http=0)
    with panel:
        with served(port=pico.port):
            page = open_tab(url=panel.url)
        expect(page.locator("#trouble")).to_contain_text("unplugged")
        with served(port=pico.port):
            expect(page.locator("#trouble")).to_be_hidden()
            page.click("[data-pattern=blue]")
            wait_for_colour(page, 0, 0, 1)


def test_an_idle_page_asks_for_nothing(open_tab):
    page, asked = open_tab(), []
    page.wait_for_selector("#vectorscope[src]")
    page.wait_for_load_state("networkidle")
    page.on("request", lambda request: asked.append(request.url))
    page.wait_for_timeout(2500)
    assert asked == []


@pytest.mark.parametrize("size", [WIDE, NARROW], ids=["wide", "narrow"])
def test_each_view_fits_and_each_control_has_a_name(open_tab, size):
    page = open_tab(size=size)
    for view in ["patterns", "settings", *SCENES, "bench"]:
        page.click(f'nav a[href="#{view}"]')
        if view in SCENES:
            page.wait_for_selector(f"[data-scene={view}] .measured")
            page.locator(f"[data-scene={view}] img").evaluate_all(
                "all => Promise.all(all.map(x => x.decode()))"
            )
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], view
        if folder := os.environ.get("PANEL_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{view}-{size['width']}.png"), full_page=True)
    assert page.locator("input, select, textarea").evaluate_all(
        "all => all.every(each => each.labels.length || each.ariaLabel)"
    )


def test_each_trial_switches_its_system_off_and_on(open_tab, client):
    page = open_tab(size=NARROW)
    keys = ["chroma", "erase", "moire.harmonic", "vertical", "jitter.enabled"]
    for view, key in zip(SCENES, keys, strict=True):
        page.click(f'nav a[href="#{view}"]')
        values = set()
        for side in ("off", "on"):
            with page.expect_response("**/api/settings*") as reply:
                page.click(f"[data-scene={view}] [data-trial={side}]")
            values.add(reply.value.json()[key])
        assert len(values) == 2, view
    expect(page.locator("#playing")).to_have_value("disc")
    client.ok("POST", "play/none")
