"""The Picos that the firmware runs on."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rasterbench.errors import RasterbenchError

_RADIO_PINS = (23, 24, 25, 29)
# By chip, at the core voltage that the firmware sets.
RATED_HZ = {"rp2040": 200e6, "rp2350": 150e6}


class Build(NamedTuple):
    """An interpreter's stock images for one board."""

    boards: tuple[str, ...]
    """The board and its clones, as an image names them."""
    download: str
    volume_starts: tuple[int, ...]
    """Where the filesystem begins, in one release or another. It runs to the end of the flash."""
    kept_bytes: int = 0
    """Just below the filesystem, and no part of the program."""


class Stock(NamedTuple):
    """The MicroPython image that `flash` downloads."""

    name: str
    sha256: str


class Model(NamedTuple):
    name: str
    """As in `--model`, and in the second field of `*IDN?`."""
    title: str
    chip: str
    """The firmware's register table, in rb/hw/chips."""
    reserved_pins: tuple[int, ...]
    heap_bytes: int
    """Of its own MicroPython."""
    frame_bytes: int
    """About how much of that holds rows. The firmware works out its own figure as it starts."""
    flash_bytes: int
    machines: tuple[str, ...]
    """The board and its clones, as MicroPython's `os.uname().machine` names them."""
    builds: dict[str, Build]
    """By interpreter."""
    stock: Stock
    also_runs: str | None = None
    """The model without a radio. The firmware has no use for the radio's driver, which takes heap."""

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def has_small_heap(self) -> bool:
        return self.heap_bytes < PICO.heap_bytes

    @property
    def has_radio(self) -> bool:
        return self.reserved_pins == _RADIO_PINS

    @property
    def plain(self) -> "Model":
        """The model whose MicroPython this one gets in BOOTSEL mode."""
        return MODELS[self.also_runs] if self.also_runs else self

    def runs_image_for(self, other: "Model") -> bool:
        return other.name in (self.name, self.also_runs)


def _micropython(page: str, boards: tuple[str, ...], *volume_starts: int) -> dict[str, Build]:
    download = f"{page} from https://micropython.org/download/{page}/"
    return {"micropython": Build(boards, download, volume_starts)}


_CIRCUITPYTHON = Build(
    boards=("raspberry_pi_pico",),
    download="the Pico from https://circuitpython.org/board/raspberry_pi_pico/",
    volume_starts=(0x10100000,),
    kept_bytes=4096,  # `microcontroller.nvm`, which holds the saved settings.
)

PICO_STOCK = Stock(
    "RPI_PICO-20250415-v1.25.0.uf2", "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864"
)
# 380 bytes are a row of NTSC, and 464 of PAL. A whole PAL frame would leave an RP2040 too little heap.
PICO = Model(
    name="pico",
    title="Pico",
    chip="rp2040",
    reserved_pins=(),
    heap_bytes=236 * 1024,
    frame_bytes=242 * 380,
    flash_bytes=2 << 20,
    machines=("Raspberry Pi Pico with RP2040", "Waveshare RP2040-Zero with RP2040"),
    builds=_micropython("RPI_PICO", ("pico", "waveshare_rp2040_zero"), 0x100A0000)
    | {"circuitpython": _CIRCUITPYTHON},
    stock=PICO_STOCK,
)
_PICO_W = Model(
    name="pico-w",
    title="Pico W",
    chip="rp2040",
    reserved_pins=_RADIO_PINS,
    heap_bytes=181 * 1024,
    frame_bytes=120 * 380,
    flash_bytes=2 << 20,
    machines=("Raspberry Pi Pico W with RP2040",),
    builds=_micropython("RPI_PICO_W", ("pico_w",), 0x1012C000),
    stock=PICO_STOCK,
    also_runs=PICO.name,
)
_PICO_2 = Model(
    name="pico2",
    title="Pico 2",
    chip="rp2350",
    reserved_pins=(),
    heap_bytes=470 * 1024,
    frame_bytes=600 * 464,
    flash_bytes=4 << 20,
    machines=("Raspberry Pi Pico2 with RP2350",),
    builds=_micropython("RPI_PICO2", ("pico2",), 0x10100000),
    stock=Stock(
        "RPI_PICO2-20250415-v1.25.0.uf2", "c557a32170bda75404f65a7376d9dce42b74c3c1c847b008065dceb532cd4699"
    ),
)
_PICO_2_W = Model(
    name="pico2-w",
    title="Pico 2 W",
    chip="rp2350",
    reserved_pins=_RADIO_PINS,
    heap_bytes=420 * 1024,
    frame_bytes=600 * 464,
    flash_bytes=4 << 20,
    machines=("Raspberry Pi Pico 2 W with RP2350",),
    builds=_micropython("RPI_PICO2_W", ("pico2_w",), 0x10180000, 0x10100000),
    stock=_PICO_2.stock,
    also_runs=_PICO_2.name,
)
MODELS = {each.name: each for each in (PICO, _PICO_W, _PICO_2, _PICO_2_W)}


def _plain(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())


def model_named(name: str) -> Model:
    """`Pico 2 W` and `pico2_w` will do too."""
    for model in MODELS.values():
        if _plain(name) == _plain(model.name):
            return model
    raise RasterbenchError(
        f"There is no model {name!a}. The models are {', '.join(MODELS)}. An RP2040-Zero counts as pico."
    )


def models_with(chip: str) -> list[Model]:
    """The one without a radio comes first."""
    return [each for each in MODELS.values() if each.chip == chip]


def models_running(image_for: Model) -> list[Model]:
    """Those that may have that model's MicroPython. The one without a radio comes first."""
    return [each for each in MODELS.values() if each.runs_image_for(image_for)]


def titles(models: Iterable[Model]) -> str:
    return " or ".join(each.title for each in models)


def wrong_board_advice(built_for: str, seems: str) -> str:
    """For a `board_seems` in the status of an earlier firmware, which was built for one board."""
    built_title, seen_title = (MODELS[name].title if name in MODELS else name for name in (built_for, seems))
    return (
        f"this firmware is for a {built_title}, but GP29 reads as on a {seen_title}. "
        "Run `rasterbench flash`: the new firmware suits both."
    )
