"""Profiles, from the command line and as people write them."""

import tomllib

import pytest

from helpers.serving import command, served
from rasterbench import RasterbenchError
from rasterbench.building.settings_table import SETTINGS
from rasterbench.tasks.profiles import read_profile

TEXT = '# Moiré\npattern = "bars75"\nerase_order = [1, 0]\njitter.k = 1.6e4\n[moire]\nalternate = false\n'
WANTED = {"pattern": "bars75", "erase_order": "1,0", "jitter.k": "16000.0", "moire.alternate": "false"}


@pytest.fixture(scope="module")
def url():
    with served() as pico:
        yield pico.url


@pytest.fixture
def path(tmp_path):
    return tmp_path / "monitor.toml"


def test_export_is_native_toml_that_restores_every_setting(capsys, url, path):
    command(capsys, url, "set", "erase=4", "erase_order=0,2,1,3", "jitter.t=0.0123456", "jitter.enabled=true")
    before = command(capsys, url, "get").out
    assert command(capsys, url, "profile", "export", path).status == 0
    document = tomllib.loads(path.read_text())
    assert (document["profile_format"], document["erase"], document["erase_order"]) == (1, 4, [0, 2, 1, 3])
    assert document["jitter"]["t"] == 0.0123456
    assert document["jitter"]["enabled"] is True
    assert set(read_profile(path)) == {each.key for each in SETTINGS}
    command(capsys, url, "reset")
    assert command(capsys, url, "get").out != before
    assert command(capsys, url, "profile", "apply", path).status == 0
    assert command(capsys, url, "get").out == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_output_of_get_is_a_profile(capsys, url, path, encoding):
    command(capsys, url, "set", "erase=4", "erase_order=0,2,1,3", "pattern=colour-bleed", "jitter.k=1e4")
    before = command(capsys, url, "get").out
    path.write_text(before, encoding)
    command(capsys, url, "reset")
    assert vars(command(capsys, url, "profile", "apply", path)) == {"status": 0, "out": "", "err": ""}
    assert command(capsys, url, "get").out == before


def test_lines_from_get_mix_with_toml(path):
    path.write_text('pattern=gray # flat\nerase_order=[1, 0]\nscan = "240p"\n[moire]\n  method=timing')
    assert read_profile(path) == {
        "pattern": "gray",
        "erase_order": "1,0",
        "scan": "240p",
        "moire.method": "timing",
    }


def test_export_replaces_a_file_only_by_force(capsys, url, path):
    path.write_text("mine")
    assert "--force" in command(capsys, url, "profile", "export", path).err
    assert path.read_text() == "mine"
    path.chmod(0o600)
    command(capsys, url, "profile", "export", path, "--force")
    assert "pattern" in read_profile(path)
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("line", "cause"), [("edge_boost = 9", "0 to 3"), ("patern = 1", "mean pattern")])
def test_one_wrong_setting_applies_none(capsys, url, path, line, cause):
    before = command(capsys, url, "get").out
    path.write_text(f'chroma = "six-phase"\n{line}\n')
    result = command(capsys, url, "profile", "apply", path)
    assert result.status == 1
    assert cause in result.err
    assert path.name in result.err
    assert command(capsys, url, "get").out == before


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_endings(path, encoding, ending):
    path.write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_profile(path) == WANTED


def test_letter_case_and_quoted_keys(path):
    path.write_text('Pattern = "BARS75"\n"Jitter.K" = "2E4"\n[MOIRE]\nK = 2')
    assert read_profile(path) == {"pattern": "bars75", "jitter.k": "2e4", "moire.k": "2"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no settings"),
        ("profile_format = 2\nerase = 2", "Upgrade"),
        ("profile_format = true\nerase = 2", "whole number"),
        ("erase = 2\nErase = 3", "twice"),
        ('"moire.k" = 1\nmoire.k = 2', "twice"),
        ("erase = 2\njitter.t = 0,04\n", "line 2.*0,04"),
        ("pattern = bars75\n", 'like pattern = "bars75"'),
        ("erase_order = [[0, 1]]", "list of numbers"),
        ("erase = 2024-01-01", "erase cannot be"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="deep"),
        pytest.param("erase_order = [" + "1," * 5000 + "]", "10,012 characters", id="long list"),
        pytest.param("".join(f"k{n} = 1\n" for n in range(1000)), "more than a Pico takes", id="many keys"),
        pytest.param("#" * (1 << 21), "too large", id="large"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(path, text, cause):
    path.write_text(text)
    with pytest.raises(RasterbenchError, match=cause):
        read_profile(path)
