"""What flashing asks of a Pico that runs MicroPython: what it is, and its files."""

import base64
from collections.abc import Iterator

from rasterbench.board.models import MODELS, Model, model_named
from rasterbench.building.interpreters import CIRCUITPYTHON, MICROPYTHON
from rasterbench.device import drives
from rasterbench.errors import RasterbenchError

from .remote import Remote
from .store import Store

_MPY_VERSION = (6, 3)
_CHUNK_BYTES = 3072
_FOLDER_MODE = 0x4000
_START_AFRESH = "Hold BOOTSEL while you plug in the Pico, and run `rasterbench flash` again."

_DESCRIBE = """
import os, sys
try:
 m = os.uname().machine
except AttributeError:
 m = sys.platform
try:
 v = sys.implementation._mpy
except AttributeError:
 v = 0
print(repr((sys.implementation.name, tuple(sys.implementation.version), m, v)))
"""
_HASH = """
h = sha256()
with open({path!r}, 'rb') as f:
 while True:
  b = f.read(1024)
  if not b:
   break
  h.update(b)
print(repr(h.digest()))
"""


def _model(machine: str, named: Model | None) -> Model:
    if machine.upper().endswith("RISCV"):
        raise RasterbenchError(
            f"This MicroPython runs on the RISC-V cores, and the firmware needs the Arm cores. "
            f"{_START_AFRESH}"
        )
    known = next((each for each in MODELS.values() if machine.lower() in map(str.lower, each.machines)), None)
    if known and named and not named.runs_image_for(known):
        raise RasterbenchError(
            f"This board runs MicroPython for a {known.title}, not for a {named.title}. If it is a "
            f"{named.title}, hold BOOTSEL while you plug it in, and run `rasterbench flash`."
        )
    fitting = [each for each in MODELS.values() if machine.lower().endswith(each.chip)]
    if (model := named or known) and model in fitting:
        return model
    advice = "The firmware needs an RP2040 or an RP2350."
    if fitting:
        advice = f"If it is a clone with a {fitting[0].title}'s GPIOs, give --model {fitting[0].name}."
    raise RasterbenchError(f"This is another board: {machine!a}. {advice}")


def require_suitable(remote: Remote, model: str | None = None) -> Model:
    """The board that this MicroPython is for. `model` must agree, or stands in for one that is not known."""
    ((name, version, machine, mpy),) = remote.values(_DESCRIBE)
    release = ".".join(map(str, version[:3]))
    if name == CIRCUITPYTHON.key:
        raise RasterbenchError(drives.circuitpy_advice())
    board = _model(machine, model_named(model) if model else None)
    if name != "micropython":
        raise RasterbenchError(f"This Pico runs {name}, not MicroPython. {_START_AFRESH}")
    if version[:2] < MICROPYTHON.oldest:
        oldest = ".".join(map(str, MICROPYTHON.oldest))
        raise RasterbenchError(
            f"MicroPython {release} is too old: the firmware needs {oldest} or later. {_START_AFRESH}"
        )
    # The layout of `_mpy` is in MicroPython's py/persistentcode.h.
    if mpy and (mpy & 0xFF, mpy >> 8 & 3) != _MPY_VERSION:
        raise RasterbenchError(
            f"MicroPython {release} cannot load the firmware's .mpy files. {_START_AFRESH}"
        )
    return board


class Files(Store):
    name = "The Pico"

    def __init__(self, remote: Remote) -> None:
        self._remote = remote
        # boot.py may have changed the folder.
        remote.run("import os\nfrom binascii import a2b_base64\nfrom hashlib import sha256\nos.chdir('/')")

    def entries(self, folder: str) -> dict[str, bool]:
        listed = self._remote.values(f"for e in os.ilistdir({'/' + folder!r}):\n print(repr(e[:2]))")
        return {f"{folder}/{name}".lstrip("/"): mode == _FOLDER_MODE for name, mode in listed}

    def sha256(self, path: str) -> bytes:
        """Worked out on the Pico, from its flash."""
        return bytes(self._remote.values(_HASH.format(path=path))[0])

    def start_of(self, path: str, size_bytes: int) -> bytes:
        code = f"with open({path!r}, 'rb') as f:\n print(repr(f.read({size_bytes})))"
        return bytes(self._remote.values(code)[0])

    def write(self, path: str, content: bytes) -> Iterator[int]:
        """Base64 is half as long as mpremote's `repr`."""
        starts = range(0, max(len(content), 1), _CHUNK_BYTES)
        for start in starts:
            piece = content[start : start + _CHUNK_BYTES]
            opening = "" if start else f"f = open({path!r}, 'wb')\n"
            closing = "\nf.close()" if start == starts[-1] else ""
            self._remote.run(f"{opening}f.write(a2b_base64({base64.b64encode(piece)!r})){closing}")
            yield len(piece)

    def make_folder(self, path: str) -> None:
        self._remote.run(f"os.mkdir({path!r})")

    def rename(self, old: str, new: str) -> None:
        self._remote.run(f"os.rename({old!r}, {new!r})")

    def remove(self, path: str) -> None:
        self._remote.run(f"os.remove({path!r})")

    def remove_folder(self, path: str) -> None:
        self._remote.run(f"os.rmdir({path!r})")
