"""Fast virtual Picos with a fault planted in the firmware, or with another heap."""

from rasterbench.bench.pico import VirtualPico
from rasterbench.building.bundle import source_files

_FILES = source_files()


def edited(*edits, flash=None):
    """Each edit is a file's path, some text in it, and what replaces that."""
    files = dict(_FILES)
    for path, old, new in edits:
        assert old in files[path]
        files[path] = files[path].replace(old, new)
    pico = VirtualPico(files=files, flash=flash)
    pico.chip.record_pins = False
    return pico


def with_pool(size_bytes, *edits):
    return edited(("rb/hw/pool.py", "_memory = _reserve()", f"_memory = bytearray({size_bytes})"), *edits)
