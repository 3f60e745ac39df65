"""Small made-up UF2 images, and the flash that they leave. The layouts are the format's and the SDK's."""

import random
import struct

from littlefs import LittleFS, UserContext

FLASH = 0x10000000
VOLUME = 0x100A0000
VOLUME_BYTES = 352 * 4096
RP2040 = 0xE48BFF56


def program(
    name="MicroPython", version="v1.25.0", board="pico", volume=(VOLUME, VOLUME_BYTES), board_id=0xB63CFFBB
):
    """A flash image with binary info. It ends part of the way through a sector."""
    flash = bytearray(random.Random(1).randbytes(0x1300))
    entries = [struct.pack("<H2s3I", 7, b"MP", FLASH, *volume)]
    for index, (key, text) in enumerate({0x02031C86: name, 0x11A9BC3A: version, board_id: board}.items()):
        struct.pack_into("64s", flash, 0x800 + 64 * index, text.encode())
        entries.append(struct.pack("<H2s2I", 6, b"RP", key, FLASH + 0x800 + 64 * index))
    for index, entry in enumerate(entries):
        struct.pack_into("32s", flash, 0x600 + 32 * index, entry)
        struct.pack_into("<I", flash, 0x400 + 4 * index, FLASH + 0x600 + 32 * index)
    struct.pack_into("<I", flash, 0x410, 0x20000100)  # An entry may lie in RAM.
    struct.pack_into("<5I", flash, 0x1D4, 0x7188EBF2, FLASH + 0x400, FLASH + 0x414, 0, 0xE71AA390)
    return bytes(flash)


def circuitpython_program(version="9.1.4", board="raspberry_pi_pico"):
    """It names its board in a build attribute, and states no volume."""
    return program("CircuitPython", version, f"BOARD={board}", (0, 0), board_id=0x4275F0D3)


def uf2(flash, family=RP2040, start=FLASH):
    total = len(flash) // 256
    return b"".join(
        struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, start + 256 * n, 256, n, total, family)
        + struct.pack("<476sI", flash[256 * n : 256 * n + 256], 0x0AB16F30)
        for n in range(total)
    )


def headers(image):
    return [struct.unpack_from("<8I", image, at) for at in range(0, len(image), 512)]


def dragged_onto(flash, image):
    for index, (_, _, _, address, size, *_) in enumerate(headers(image)):
        flash[address - FLASH : address - FLASH + size] = image[512 * index + 32 :][:size]
    return flash


def mounted(content):
    return LittleFS(
        UserContext(buffer=content),
        block_size=4096,
        block_count=len(content) // 4096,
        read_size=32,
        prog_size=256,
        cache_size=1024,  # As MicroPython's. With less, littlefs cannot read some short files.
    )


def files_in(flash, start=VOLUME):
    volume = mounted(flash[start - FLASH :])
    found = {}
    for folder, _, names in volume.walk("/"):
        for name in names:
            with volume.open(f"{folder}/{name}", "rb") as file:
                found[f"{folder}/{name}".lstrip("/")] = file.read()
    return found


def blank_flash(megabytes=2):
    return bytearray(b"\xff" * (megabytes << 20))


GOOD = uf2(program())
RP2350 = 0xE48BFF59
# Block 0 of 2, as in MicroPython's images for the Pico 2.
ABSOLUTE_BLOCK = uf2(b"\xef" * 512, 0xE48BFF57, 0x10FFFF00)[:512]
# From each board's mpconfigboard.h.
VOLUMES = {
    "pico": (VOLUME, VOLUME_BYTES),
    "pico-w": (0x1012C000, 848 << 10),
    "pico2": (0x10100000, 3072 << 10),
    "pico2-w": (0x10180000, 2560 << 10),
}
STOCK = {
    name: ABSOLUTE_BLOCK * ("2" in name)
    + uf2(program(board=name.replace("-", "_"), volume=volume), RP2350 if "2" in name else RP2040)
    for name, volume in VOLUMES.items()
}
