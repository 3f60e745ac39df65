"""Downloads the stock MicroPython image that the firmware is tested on, once."""

import hashlib
import http.client
import os
import platform
import time
import urllib.request
from pathlib import Path

from rasterbench.errors import RasterbenchError
from rasterbench.files import replacing

NAME = "RPI_PICO-20250415-v1.25.0.uf2"
URL = f"https://micropython.org/resources/firmware/{NAME}"
SHA256 = "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864"
_MOST_BYTES = 1 << 20
_SILENCE_S = 20.0
_GIVE_UP_S = 300.0
_ADVICE = "Fetch it from https://micropython.org/download/RPI_PICO/ and give it with --base."


def cache_folder() -> Path:
    if named := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        return Path(named, "rasterbench")
    return Path.home() / ("Library/Caches" if platform.system() == "Darwin" else ".cache") / "rasterbench"


def stock_image() -> Path:
    path = cache_folder() / NAME
    if not (path.is_file() and _is_genuine(path.read_bytes())):
        content = _download()
        if not _is_genuine(content):
            raise RasterbenchError(f"{URL} did not give the expected file: its SHA-256 differs. {_ADVICE}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RasterbenchError(f"Cannot make {path.parent}: {error.strerror}. {_ADVICE}") from error
        with replacing(path) as file:
            file.write(content)
    return path


def _is_genuine(content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == SHA256


def _download() -> bytes:
    content, give_up_s = b"", time.monotonic() + _GIVE_UP_S
    try:
        with urllib.request.urlopen(URL, timeout=_SILENCE_S) as response:
            while len(content) <= _MOST_BYTES and (piece := response.read1(65536)):
                content += piece
                if time.monotonic() > give_up_s:
                    raise TimeoutError("timed out")
    except (OSError, http.client.HTTPException) as error:
        raise RasterbenchError(
            f"Cannot download {URL}: {getattr(error, 'reason', error)}. {_ADVICE}"
        ) from error
    return content
