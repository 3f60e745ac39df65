"""The time from a click in the panel to the new picture, against a fresh `simulate --picture`; and idling."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from rasterbench.panel import Panel

PATTERNS = ("bars75", "crosshatch", "monoscope", "ramp", "multiburst", "circles", "smpte")
IDLE_S = 10
_CLICK = """async (name) => {
  const start = performance.now();
  const shown = new Promise((resolve) => document.querySelector("#screen").addEventListener("load", resolve));
  document.querySelector(`[data-pattern=${name}]`).click();
  await shown;
  return (performance.now() - start) / 1000;
}"""


def click_s(page: Page, pattern: str) -> float:
    with page.expect_response("**/vectorscope.png*"):  # The page is then at rest again.
        return float(page.evaluate(_CLICK, pattern))


def simulate_s(pattern: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "rasterbench", "simulate", f"pattern={pattern}", "--picture"]
        start_s = time.perf_counter()
        subprocess.run([*command, Path(folder, "out.png")], check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start_s


if __name__ == "__main__":
    if not (chromium := shutil.which("chromium")):
        print("Skipped: chromium is missing.")
        sys.exit()
    with Panel(virtual=True, http=0) as panel, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(panel.url)
        page.wait_for_selector("#vectorscope[src]")
        rounds = [(click_s(page, name), simulate_s(name)) for name in PATTERNS]
        start_s = time.process_time()
        page.wait_for_timeout(1000 * IDLE_S)
        idle = (time.process_time() - start_s) / IDLE_S
    ours_s, fresh_s = map(statistics.median, zip(*rounds, strict=True))
    print(f"click to picture: {ours_s * 1e3:.0f} ms")
    print(f"simulate --picture: {fresh_s * 1e3:.0f} ms")
    print(f"ratio: {ours_s / fresh_s:.2f}")
    print(f"the panel and its virtual Pico, with an idle page: {idle:.1%} of a core")
