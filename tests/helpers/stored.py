"""Writes the files that a release keeps, with that release's own code.

    PYTHONPATH=RELEASE/host python -P tests/helpers/stored.py tests/host/releases/COMMIT

This file runs against every release, so it imports only what the first one had.
"""

import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from rasterbench.log_formats import write_log
from rasterbench.logger import follow
from rasterbench.profiles import export_profile

from rasterbench import Device, RasterbenchError
from rasterbench.bench import server
from rasterbench.bench.pico import VirtualPico
from rasterbench.pictures import Bitmap

_PALETTE = [(0, 0, 0), (191, 191, 191), (191, 0, 0), (0, 0, 191)]
# Rows with a run and with single pixels. The second has too many for the file's format 1.
PICTURES = {
    name: Bitmap(_PALETTE, [bytes([1] * 6 + [row >> shift & 3 for shift in range(0, 10, 2)]) for row in rows])
    for name, rows in (("picture.rbp", range(0, 1000, 125)), ("tall.rbp", range(300)))
}
_SETTINGS = (
    "scan=progressive window.size=25 window.level=40 chroma=six-phase edge_boost=2 erase=4 "
    "erase_order=0,2,1,3 moire.alternate=false moire.gain=0.125 vertical=direct jitter.k=12345.6"
)
# For the releases that have these keys.
_LATER = {"window.colour": "100,50.5,0", "dac.trim": "5100,10200,20400,40800,81600,163200,326400,652800"}
_CIRCUITPYTHON = "rasterbench.bench.pico.circuitpython"


def drawing(name):
    return SimpleNamespace(render=lambda _screen: PICTURES[name])


def _store_micropython(folder):
    pico = VirtualPico()
    maker = "plug_in" if hasattr(server, "plug_in") else "VirtualPico"
    with patch.object(server, maker, lambda *_, **__: pico), server.VirtualServer(0) as listening:
        with Device(listening.url, timeout_s=120) as device:
            device.request(f"SET {_SETTINGS}")
            device.set({key: value for key, value in _LATER.items() if key in device.get()})
            device.show(drawing("picture.rbp"))
            device.save()
            export_profile(device, folder / "profile.toml", force=True)
            reply = device.request("GET")
        records = list(follow(listening.url, every_s=0.2, duration_s=1))
    for name in ("log.csv", "log.jsonl"):
        (folder / name).unlink(missing_ok=True)
        write_log(records, folder / name)
    for name in ("settings.rb", "picture.rbp"):
        (folder / name).write_bytes(pico.flash.files()[f"/{name}"])
    with suppress(RasterbenchError):
        (folder / "tall.rbp").write_bytes(PICTURES["tall.rbp"].encode())
    pairs = reply.split()[1:]
    (folder / "settings.txt").write_text("\n".join([*pairs, ""]), "ascii")
    return pairs


def _store_circuitpython(folder, pairs):
    """A journal that has been tidied once, and then added to. Blank bytes at the end are left off."""
    circuitpython = import_module(_CIRCUITPYTHON)
    stores = circuitpython.Stores()
    wanted = [pair for pair in pairs if pair != "pattern=uploaded"]
    for saves in ([f"window.level={level}" for level in range(24)], ["erase=2", " ".join(wanted)]):
        with circuitpython.CircuitPythonPico(stores) as pico:
            for each in saves:
                pico.request(f"SET {each}")
                pico.request("SAVE")
    (folder / "nvm.bin").write_bytes(stores.nvm.rstrip(b"\xff"))
    (folder / "spare.bin").write_bytes(stores.spare.rstrip(b"\xff"))


if __name__ == "__main__":
    stored = _store_micropython(Path(sys.argv[1]))
    if find_spec(_CIRCUITPYTHON):
        _store_circuitpython(Path(sys.argv[1]), stored)
