"""Downloads the stock MicroPython image that the firmware is tested on for a board, once."""

import hashlib
import http.client
import os
import platform
import time
import urllib.parse
import urllib.request
from pathlib import Path

from rasterbench.board.models import PICO, PICO_STOCK, Model
from rasterbench.building.interpreters import MICROPYTHON
from rasterbench.errors import RasterbenchError
from rasterbench.files import replacing

NAME, SHA256 = PICO_STOCK
URL = f"https://micropython.org/resources/firmware/{NAME}"
_MOST_BYTES = 4 << 20
_SILENCE_S = 20.0
_GIVE_UP_S = 300.0


def cache_folder() -> Path:
    if named := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(named, "rasterbench")
    return Path.home() / ("Library/Caches" if platform.system() == "Darwin" else ".cache") / "rasterbench"


def stock_image(model: Model = PICO) -> Path:
    advice = f"{MICROPYTHON.advice(model.plain)} and give it with --base."
    name, sha256 = (NAME, SHA256) if model.plain is PICO else model.stock
    path, url = cache_folder() / name, urllib.parse.urljoin(URL, name)
    if not (path.is_file() and _sha256(path.read_bytes()) == sha256):
        content = _download(url, advice)
        if _sha256(content) != sha256:
            raise RasterbenchError(f"{url} did not give the expected file: its SHA-256 differs. {advice}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RasterbenchError(f"Cannot make {path.parent}: {error.strerror}. {advice}") from error
        with replacing(path) as file:
            file.write(content)
    return path


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _download(url: str, advice: str) -> bytes:
    content, give_up_s = b"", time.monotonic() + _GIVE_UP_S
    try:
        with urllib.request.urlopen(url, timeout=_SILENCE_S) as response:
            while len(content) <= _MOST_BYTES and (piece := response.read1(65536)):
                content += piece
                if time.monotonic() > give_up_s:
                    raise TimeoutError("timed out")
    except (OSError, http.client.HTTPException) as error:
        raise RasterbenchError(
            f"Cannot download {url}: {getattr(error, 'reason', error)}. {advice}"
        ) from error
    return content
