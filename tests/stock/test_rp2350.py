"""The firmware on the RP2350's stock images, in rp2350js. That emulator has no timing."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from helpers.outside import program
from rasterbench import build_uf2
from rasterbench.board import load_board

RADIO_PINS, POWER_SAVE = {23, 24, 25, 29}, 23
A2, A4 = 2, 4


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("model", "variable", "boot_rom"),
    [("pico2", "PICO2_UF2", A2), ("pico2-w", "PICO2_UF2", A4), ("pico2-w", "PICO2_W_UF2", A4)],
)
def test_firmware_answers_toggles_csync_and_leaves_a_radio_alone(tmp_path, model, variable, boot_rom):
    if not (base := os.environ.get(variable)):
        pytest.skip(f"set {variable} to that board's stock image from micropython.org")
    node = program("node")
    if subprocess.run([node, "-e", "require.resolve('rp2350js')"], capture_output=True).returncode:
        pytest.skip("rp2350js is missing: npm install rp2350js, and set NODE_PATH to its node_modules")
    build_uf2(base, tmp_path / "image.uf2", model)
    csync, has_radio = load_board().pins.csync, model.endswith("-w")
    script = Path(__file__).with_name("rp2350_boot.cjs")
    command = [node, script, tmp_path / "image.uf2", str(csync), str(boot_rom), str(int(not has_radio))]
    seen = json.loads(subprocess.run(command, capture_output=True, check=True, timeout=3600).stdout)
    assert seen["said"].startswith(f"rasterbench,{model},")
    # A million clocks are 100 lines, and each has a pulse.
    assert len(seen["edges"]) > 100
    assert csync in seen["driven"]
    assert RADIO_PINS.intersection(seen["driven"]) == (set() if has_radio else {POWER_SAVE})
