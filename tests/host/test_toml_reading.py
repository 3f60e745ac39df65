"""What is too deep or too long, in every reader of a user's TOML."""

import tomllib

import pytest

from rasterbench import RasterbenchError
from rasterbench.board import load_board
from rasterbench.files import parse_toml
from rasterbench.tasks.profiles import read_profile

KEY, DEEP, LONG = "a key of over 8 parts", "nested too deeply", "over 500 characters"
EXCESSES = {
    "dots": ("a" + ".a" * 2000 + " = 1", KEY),
    "most dots": ("a" + ".a" * 500_000 + " = 1", KEY),
    "quoted dots": ("a" + """ . "#" . '='""" * 1000 + " = 1", KEY),
    "header": ("[a" + ".a" * 2000 + "]", KEY),
    "list of tables": ("[[a" + ".a" * 2000 + "]]", KEY),
    "inline dots": ("load = { a" + ".a" * 2000 + " = 1 }", KEY),
    "after quotes": ('load = { b = """"x"""", a' + ".a" * 2000 + " = 1 }", KEY),
    "lists": ("load.ohms = " + "[" * 400 + "]" * 400, DEEP),
    "tables": ("load.ohms = " + "{a = " * 2000 + "1" + "}" * 2000, DEEP),
    "hex": ("load.ohms = 0x" + "f" * 9000, LONG),
    "octal": ("pins.csync = 0o" + "7_7" * 9000, LONG),
    "binary in a list": ("dac.ohms = [0b" + "1" * 20_000 + "]", LONG),
    "decimal": ("load.ohms = -" + "9" * 9000, LONG),
    "unspaced": ("profile_format=" + "9" * 9000, LONG),
    "quoted number": ('profile_format = "' + "9" * 9000 + '"', LONG),
    "name": ("a" * 9000 + " = 1", LONG),
    "open string": ('a = "' + '\\"' * 400_000, LONG),
}


@pytest.mark.parametrize("read", [read_profile, load_board])
@pytest.mark.parametrize(("line", "cause"), EXCESSES.values(), ids=EXCESSES)
def test_excess_is_refused_briefly_with_its_line(tmp_path, read, line, cause):
    path = tmp_path / "mine.toml"
    path.write_text(f"# Mine\n{line}\n")
    with pytest.raises(RasterbenchError, match=f"mine.toml: line 2 has .*{cause}") as refusal:
        read(path)
    assert len(str(refusal.value)) < len(str(path)) + 150


@pytest.mark.parametrize(
    "text",
    [
        "# " + "a." * 600 + "[" * 600 + "\na = 1  # it's " + "-" * 600,
        "a = '" + "[a." * 100 + '\'\nb = "\\"' + "{a." * 100 + '"',
        'a = """\n' + '"[a.' * 100 + "\"\"\"\nb = '''\n" + "'{a." * 100 + "'''",
        "a = [" + "[1.5, 2.5e-3], " * 100 + "]",
        "a.b.c.d.e.f.g.h = " + "[" * 8 + "9" * 500 + "]" * 8,
    ],
    ids=["comments", "strings", "long strings", "fractions", "the limits"],
)
def test_what_only_looks_like_excess_is_read(text):
    assert parse_toml(text) == tomllib.loads(text)
