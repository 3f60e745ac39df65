"""The panel's pictures: the live monitor, and the five systems off beside on."""

import io
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Self

from PIL import Image, ImageDraw, ImageFont

from rasterbench.device import Device
from rasterbench.errors import RasterbenchError
from rasterbench.extras import SIM_MODULES, require_sim
from rasterbench.panel.desk import Desk
from rasterbench.pictures import Drawing
from rasterbench.tasks import virtual_bench

if TYPE_CHECKING:
    from rasterbench.bench.runs.demo.page import Scene

VIEWS = ("screen", "waveform", "vectorscope", "close-up")
SCENES = ("colour", "erase", "moire", "countdown", "jitter")


def can_simulate() -> bool:
    return all(map(find_spec, SIM_MODULES))


def sources() -> dict[str, str]:
    """Those that can play into a virtual Pico."""
    if not can_simulate():
        return {}
    from rasterbench.bench.sources import SOURCES

    return {name: source.summary for name, source in SOURCES.items()}


def _png(picture: Image.Image) -> bytes:
    file = io.BytesIO()
    picture.save(file, "PNG", compress_level=1)
    return file.getvalue()


def _labelled(png: bytes) -> bytes:
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    font = ImageFont.load_default(max(picture.height // 28, 12))
    corner = picture.width - 6, picture.height - 4
    ImageDraw.Draw(picture).text(
        corner, "SIMULATION", "#ffc857", font, "rd", stroke_width=3, stroke_fill="black"
    )
    return _png(picture)


class Viewer:
    """A virtual Pico has its own monitor. A real one gets a twin: a virtual Pico with the same settings."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        self._twin: Device | None = None
        self._twin_lock, self._scene_lock = threading.RLock(), threading.Lock()
        self._scenes: dict[str, Scene] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._twin_lock:
            self._stack.close()

    def png(self, desk: Desk, view: str, framing: Mapping[str, str]) -> bytes:
        with self._watched(desk) as device:
            if view == "close-up":
                png = virtual_bench.close_up_png(device)
            elif view == "screen":
                png = virtual_bench.screen_png(device, "picture", **framing)
            else:
                png = virtual_bench.screen_png(device, view)
            return _labelled(png) if device is self._twin else png

    def play(self, desk: Desk, source: str) -> None:
        with self._watched(desk) as device:
            virtual_bench.play(device, source)
        desk.publish(new_frame=True, playing=source.lower())

    def copy_upload(self, device: Device, drawing: Drawing) -> None:
        if not device.is_virtual and can_simulate():
            with suppress(RasterbenchError), self._twin_with(device.get() | {"pattern": "black"}) as twin:
                twin.show(drawing)

    def scene(self, name: str) -> dict[str, Any]:
        scene = self._scene(name)
        shots = [{"name": shot.name, "caption": shot.caption} for shot in scene.shots]
        return {"about": scene.about, "measured": scene.measured, "shots": shots}

    def shot(self, name: str, number: int) -> bytes | None:
        shots = self._scene(name).shots
        return _png(shots[number].image) if number < len(shots) else None

    def _scene(self, name: str) -> "Scene":
        require_sim("the panel's pictures")
        from rasterbench.bench.runs.demo import scenes

        with self._scene_lock:
            if name not in self._scenes:
                self._scenes[name] = getattr(scenes, name)(name)
            return self._scenes[name]

    @contextmanager
    def _watched(self, desk: Desk) -> Iterator[Device]:
        with desk.using() if desk.state["virtual"] else self._twin_with(desk.settings()) as device:
            yield device

    @contextmanager
    def _twin_with(self, settings: Mapping[str, str]) -> Iterator[Device]:
        require_sim("the panel's pictures")
        from rasterbench.bench.monitor import example_afc
        from rasterbench.bench.runs.server import VirtualServer

        with self._twin_lock:
            if self._twin is None:
                url = self._stack.enter_context(VirtualServer(0, afc=example_afc("medium"))).url
                self._twin = self._stack.enter_context(Device(url))
            # The twin's board is the nominal one, which another board's trim would spoil.
            own = self._twin.get()
            changed = {
                key: value for key, value in settings.items() if own.get(key) != value and key != "dac.trim"
            }
            try:
                self._twin.set(changed)
            except RasterbenchError as error:
                raise RasterbenchError(f"The simulation cannot follow the Pico: {error}") from error
            yield self._twin
