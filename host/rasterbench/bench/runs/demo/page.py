"""The demo's page."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from PIL.Image import Image

_STYLE = """
:root { color-scheme: dark; }
body { font: 16px/1.5 system-ui, sans-serif; background: #16181c; color: #e4e6ea;
       max-width: 64rem; margin: 0 auto; padding: 1rem; }
h2 { margin-top: 2.5rem; border-top: 1px solid #3a3f47; padding-top: 1rem; }
small { font-weight: normal; font-size: 1rem; color: #aeb4be; white-space: nowrap; }
pre { background: #22262c; padding: 0.5rem 0.75rem; white-space: pre-wrap; }
.shots { display: grid; gap: 1rem; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr)); }
.gallery { grid-template-columns: repeat(auto-fill, minmax(min(18rem, 100%), 1fr)); }
figure { margin: 0; }
img { width: 100%; display: block; }
figcaption { color: #aeb4be; font-size: 0.9rem; }
.measured { border-left: 4px solid #5fbf7f; padding-left: 0.75rem; }
"""


@dataclass(frozen=True)
class Shot:
    name: str
    caption: str
    image: Image


@dataclass(frozen=True)
class Scene:
    title: str
    about: str
    measured: str
    shots: Sequence[Shot]
    task: str = ""
    """What a user would want it for."""
    command: str = ""


def _figure(shot: Shot) -> str:
    data = io.BytesIO()
    shot.image.convert("RGB").save(data, "JPEG", quality=92, subsampling=0)
    source, caption = base64.b64encode(data.getvalue()).decode(), escape(shot.caption)
    image = f'<img alt="{caption}" src="data:image/jpeg;base64,{source}">'
    return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


def _section(scene: Scene) -> str:
    heading = (
        f"{escape(scene.task)} <small>{escape(scene.title)}</small>" if scene.task else escape(scene.title)
    )
    command = f"<pre>{escape(scene.command)}</pre>" if scene.command else ""
    return (
        f'<h2>{heading}</h2><p>{escape(scene.about)}</p>{command}<p class="measured">Measured: '
        f'{escape(scene.measured)}</p><div class="shots">{"".join(map(_figure, scene.shots))}</div>'
    )


def render(scenes: Sequence[Scene], gallery: Sequence[Shot]) -> str:
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8"><title>rasterbench demo</title>',
            '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">',
            f"<style>{_STYLE}</style><h1>rasterbench</h1>",
            "<p>What you can do with a Pico and a CRT. To try each of these yourself, with no Pico, run "
            "<code>make panel</code>.</p><p>Every picture and figure comes from the pins and volts of a "
            "virtual Pico that runs the shipped firmware. No board has run this yet.</p>",
            *map(_section, scenes),
            "<h2>Every pattern</h2>",
            f'<div class="shots gallery">{"".join(map(_figure, gallery))}</div></html>\n',
        ]
    )
