"""Opens the zip files that NumPy and sigrok save, within a limit on what they unpack to."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rasterbench.errors import RasterbenchError

from .capture import MOST_LOADED_BYTES

ZIP_MAGIC = b"PK\x03\x04"
# RuntimeError is for a password, or an unknown method.
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, UnicodeError)


def first_member(head: bytes) -> bytes:
    if not head.startswith(ZIP_MAGIC):
        return b""
    return head[30 : 30 + int.from_bytes(head[26:28], "little")]


@contextmanager
def unzipping(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            # zipfile gives no more of a member than its declared size.
            size = sum(member.file_size for member in archive.infolist())
            if size > MOST_LOADED_BYTES:
                raise RasterbenchError(
                    f"{path} unpacks to {size:,} bytes, and the limit is {MOST_LOADED_BYTES >> 30} GiB. "
                    "Cut it shorter, or save it as WAV."
                )
            yield archive
    except DAMAGE as error:
        raise RasterbenchError(f"{path} is a damaged or truncated archive: {error}.") from error


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """With a size, because a plain `read` first inflates all there is, whatever the header declares."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)
