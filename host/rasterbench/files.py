"""Writes files so that a failure leaves the old ones, and reads the text and TOML that people write."""

import codecs
import os
import re
import stat
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from rasterbench.errors import RasterbenchError

PathName = str | os.PathLike[str]

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Names that promise a format. Any other suffix is the user's own affair.
_FORMAT_SUFFIXES = (
    ".wav .flac .mp3 .ogg .mp4 .avi .mkv .csv .tsv .json .npy .npz .mat .vcd .fst .sr .png .jpg .jpeg "
    ".gif .bmp .svg .pdf .zip .gz"
)
_MOST_TOML_BYTES = 1 << 20
# tomllib recurses for each bracket, and its memory grows with the square of a key's parts.
_MOST_LEVELS = 8
# Python will not convert a number of some thousands of digits, to text or from it.
_MOST_CHARACTERS = 500
# The end of a string that is too long anyway is not sought, since each repeat takes memory.
_TOML_TOKEN = re.compile(
    r"""
    (?P<ignored> \#.* | [ \t]+ )
    | (?P<word>
        "{3} (?: [^"\\] | \\[\s\S] | "(?!"") ){0,999} "{0,5}
        | '{3} (?: [^'] | '(?!'') ){0,999} '{0,5}
        | " (?: [^"\\\n] | \\. ){0,999} "?
        | ' [^'\n]* '?
        | [\w+-]+
    )
    | [\s\S]
    """,
    re.VERBOSE,
)


def marked_encoding(head: bytes) -> str | None:
    """None without a byte-order mark."""
    return next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None)


def decoded(content: bytes) -> str:
    """The text of a TOML file, from any editor."""
    encoding = marked_encoding(content) or "utf-8"
    if encoding == "utf-8" and 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    # Keys and values are ASCII, so the letters of an unknown code page can only be in comments.
    text = content.decode(encoding, "replace").lstrip("\ufeff").removesuffix("\x1a")
    return re.sub(r"\r+\n?", "\n", text).replace("\xa0", " ")


@contextmanager
def toml_text(path: PathName, kind: str) -> Iterator[str]:
    """The text of a file, such as "a profile". Any refusal within the block gets the file's name."""
    try:
        with open(path, "rb") as file:
            content = file.read(_MOST_TOML_BYTES + 1)
        if len(content) > _MOST_TOML_BYTES:
            raise RasterbenchError(f"it is over 1 MiB, which is too large for {kind}.")
        yield decoded(content)
    except OSError as error:
        raise RasterbenchError(f"Cannot read {path}: {error.strerror}.") from error
    except RasterbenchError as error:
        raise RasterbenchError(f"{path}: {error}") from None


def parse_toml(text: str) -> dict[str, Any]:
    """As `tomllib.loads`, but it first refuses what is too deep or too long to be meant."""
    brackets = dots = 0
    for token in _TOML_TOKEN.finditer(text):
        if token["word"]:
            if len(token[0]) > _MOST_CHARACTERS:
                raise _excess(token, f"a word or number of over {_MOST_CHARACTERS} characters")
        elif not token["ignored"]:
            brackets += (token[0] in "[{") - (token[0] in "]}")
            dots = dots + 1 if token[0] == "." else 0
            if brackets > _MOST_LEVELS:
                raise _excess(token, f"lists or tables nested too deeply, by over {_MOST_LEVELS} levels")
            if dots >= _MOST_LEVELS:
                raise _excess(token, f"a key of over {_MOST_LEVELS} parts")
    return tomllib.loads(text)


def _excess(token: re.Match[str], fault: str) -> RasterbenchError:
    before = token.string.count("\n", 0, token.start())
    line = token.string.split("\n")[before].strip()
    return RasterbenchError(f"line {before + 1} has {fault}: {line[:40]!a}.")


def inherit_access(new: Path, old: Path) -> None:
    """Gives `new` the group, owner and mode of the file that it is to replace, as far as that is allowed."""
    # Windows has only a read-only mark, with which `new` could not be removed after a failure.
    if sys.platform != "win32" and old.is_file():
        was = old.stat()
        # Only root may give a file away, and FAT has neither owners nor modes.
        with suppress(OSError):
            os.chown(new, -1, was.st_gid)
            os.chown(new, was.st_uid, -1)
        with suppress(OSError):
            new.chmod(stat.S_IMODE(was.st_mode))


@contextmanager
def replacing(name: PathName) -> Iterator[BinaryIO]:
    """A file that takes the place of `name` in one step, once the block has ended well."""
    path = Path(name)
    # A Pico's own drive vanishes with the last block, before any rename. A pipe must stay a pipe.
    in_place = (path.parent / "INFO_UF2.TXT").exists() or (path.exists() and not path.is_file())
    target = path.resolve()
    partial = path if in_place else target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with partial.open("wb") as file:
            if not in_place:
                inherit_access(partial, target)
            yield file
        if not in_place:
            partial.replace(target)
    except OSError as error:
        raise RasterbenchError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        if not in_place and partial.exists():
            partial.unlink()


def check_suffix(name: PathName | None, written: str) -> None:
    """For a file that has one format only, such as `.wav`."""
    suffix = Path(name or "").suffix.lower()
    if suffix != written and suffix in _FORMAT_SUFFIXES.split():
        raise RasterbenchError(f"Cannot write {name} as {suffix}. End its name in {written}.")


def check_distinct(*names: PathName | None) -> None:
    paths = [Path(name).resolve() for name in names if name]
    for path in paths:
        if paths.count(path) > 1:
            raise RasterbenchError(
                f"{path.name} is named for two purposes. Give each file a name of its own."
            )
