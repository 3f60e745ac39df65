"""The manual agrees with the product."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from helpers import CHECKOUT
from rasterbench.building.settings_table import reference_page

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]


def test_settings_page_is_the_firmwares_table():
    assert (CHECKOUT / "docs/reference/settings.md").read_text("utf-8") == reference_page()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def shown_commands(page):
    """Each command of rasterbench or mpremote in a shell block, with the output shown after it."""
    for kind, block in re.findall(r"```(sh|console)\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        lines = block.replace("\\\n", " ")
        for entry in (
            re.split(r"^\$ ", lines, flags=re.MULTILINE) if kind == "console" else lines.splitlines()
        ):
            command, _, output = entry.partition("\n")
            if command.startswith(("rasterbench ", "mpremote ")):
                yield command, output


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(shown_commands(page))], ids=lambda page: page.name
)
@pytest.mark.slow
def test_shown_commands_run_and_print_what_is_shown(page, tmp_path):
    Image.radial_gradient("L").save(tmp_path / "photo.jpg")
    (tmp_path / "notes.txt").write_text("notes")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    start = [sys.executable, "-m", "rasterbench", "virtual", "--tcp", "0"]
    start += ["--source", "disc"] * (page.name == "steady-a-source.md")
    with subprocess.Popen(start, stdout=subprocess.PIPE, text=True) as virtual:
        try:
            url = environment["RASTERBENCH_PORT"] = virtual.stdout.readline().strip()
            for shown, output in shown_commands(page):
                if shown.startswith("rasterbench virtual"):
                    continue  # It is running already, on a free port.
                if shown.startswith("rasterbench panel"):
                    continue  # It never ends. tests/host/panel runs it.
                command = re.sub(r"\s*(#|\| jq).*", "", shown).replace("socket://127.0.0.1:5555", url)
                command += " --duration 0.5" * command.startswith("rasterbench log")
                result = subprocess.run(
                    command,
                    shell=True,
                    cwd=tmp_path,
                    env=environment,
                    capture_output=True,
                    text=True,
                    timeout=200,
                )
                assert result.returncode == 0, f"{shown}\n{result.stderr}"
                if output.strip() and shown != "rasterbench list":  # That shows other ports.
                    assert result.stdout.split() == output.split()
        finally:
            virtual.kill()
