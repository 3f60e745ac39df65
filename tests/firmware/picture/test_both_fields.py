"""On a Pico 2, every line of an interlaced picture can be its own."""

import itertools

import numpy as np
import pytest
from PIL import Image

from rasterbench.bench.runs.rig import Rig
from rasterbench.pictures import ImageFile


def frame(rig, height):
    """The active part of each line of two fields, in the order in which a monitor places them."""
    capture = rig.capture(3 * rig.field_s, rate_hz=10e6)
    starts_s, triggers_s = (capture.wires[name].rises_s for name in ("hdrive", "vtrig"))
    line_s, lines = np.median(np.diff(starts_s)), []
    for trigger_s, next_s in itertools.pairwise(triggers_s[:3]):
        # The picture ends with the last whole line before the equalising pulses, which take 2.5 or 3.
        before = starts_s[starts_s < next_s - (3.99 if height == 242 else 3.49) * line_s][-height:]
        lines += [(start_s - trigger_s, round((start_s + 14e-6) * 10e6)) for start_s in before]
    return np.array([capture.volts[first : first + 440] for _, first in sorted(lines)])


@pytest.mark.parametrize(("standard", "height"), [("ntsc", 242), ("pal", 287)])
@pytest.mark.slow
def test_an_image_keeps_every_row_in_its_place(standard, height, tmp_path):
    random = np.random.default_rng(0)
    greys = random.integers(0, 256, (2 * height, 2), np.uint8)
    Image.fromarray(greys.repeat(64, axis=1)).save(path := tmp_path / "rows.png")
    with Rig({"standard": standard}, drawing=ImageFile(path, "stretch"), model="pico2") as rig:
        assert np.corrcoef(frame(rig, height)[:, 50], greys[:, 0])[0, 1] > 0.999
        rig.pico.request("SET scan=progressive")
        assert rig.query("UPLOAD SIZE")["rows"] == str(height)


def test_the_monoscopes_circles_are_finer_and_its_level_lines_do_not_flicker():
    pairs_differ = {}
    for model in ("pico", "pico2"):
        with Rig({"pattern": "monoscope"}, model=model) as rig:
            lines = frame(rig, 242)
        lit = lines > np.median(lines[:, :20]) + 0.3
        assert set(np.diff(np.flatnonzero(lit[130:-130, :20].mean(axis=1) > 0.9))) == {1, 35}
        pairs_differ[model] = np.sum((lit[62:100:2] != lit[63:100:2]).sum(axis=1) > 3)
    assert pairs_differ["pico2"] > pairs_differ["pico"] + 3
