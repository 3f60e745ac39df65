"""A file that is replaced stays as private, or as shared, as it was."""

import os
import stat

import pytest

from helpers.serving import run_main
from rasterbench.files import replacing


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("wanted", [0o600, 0o666, 0o444, 0o755], ids=oct)
@pytest.mark.parametrize("name", ["old", "link"])
def test_the_mode_is_kept_from_the_first_byte(tmp_path, name, wanted):
    old = tmp_path / "old"
    old.write_text("old")
    old.chmod(wanted)
    (tmp_path / "link").symlink_to(old)
    with replacing(tmp_path / name) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == wanted
        file.write(b"new")
    assert (old.read_text(), mode(old)) == ("new", wanted)


def test_a_new_file_has_the_usual_mode(tmp_path):
    (tmp_path / "usual").touch()
    with replacing(tmp_path / "new"):
        pass
    assert mode(tmp_path / "new") == mode(tmp_path / "usual")


def test_a_drive_without_modes_is_still_written(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    (tmp_path / "old").write_text("old")
    monkeypatch.setattr(os, "chmod", refuse)
    monkeypatch.setattr(os, "chown", refuse)
    with replacing(tmp_path / "old") as file:
        file.write(b"new")
    assert (tmp_path / "old").read_text() == "new"


def test_a_bundle_keeps_a_file_of_passwords_private(tmp_path, capsys):
    options = tmp_path / "settings.toml"
    options.write_text('CIRCUITPY_WIFI_PASSWORD = "example"\n')
    options.chmod(0o600)
    assert run_main(capsys, "bundle", tmp_path, "--interpreter", "circuitpython").status == 0
    assert "PYSTACK" in options.read_text()
    assert mode(options) == 0o600
