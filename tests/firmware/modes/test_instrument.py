"""A want of memory never costs the signal or the settings."""

import pytest

from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.pico.filesystem import Filesystem
from rasterbench.bench.pico.heap import Heap


@pytest.mark.parametrize(
    ("failures", "reply", "standard"), [(1, "OK", "pal"), (2, "ERR", "ntsc"), (3, "ERR", "ntsc")]
)
def test_a_change_that_finds_no_memory_is_tried_again_and_then_undone(monkeypatch, failures, reply, standard):
    with VirtualPico() as pico:
        assert pico.request("SET pattern=ramp") == "OK"
        place = Heap._place
        errors = [MemoryError() for _ in range(failures)]

        def place_or_fail(heap, size):
            if errors:
                raise errors.pop()
            return place(heap, size)

        monkeypatch.setattr(Heap, "_place", place_or_fail)
        pico.write(b"SET standard=pal\n")
        pico.settle()
        said = pico.read().decode()
        assert said.startswith(reply) and ("too little free memory" in said) == (reply == "ERR"), said
        assert not errors and pico.chip.dma_busy
        assert pico.request("GET").startswith(f"OK standard={standard} ")
        assert pico.request("GET pattern") == "OK pattern=ramp"


def test_a_save_that_finds_no_memory_is_tried_again_without_the_picture(monkeypatch):
    errors, open_file = [], Filesystem.open

    def open_or_fail(*arguments):
        if errors:
            raise errors.pop()
        return open_file(*arguments)

    monkeypatch.setattr(Filesystem, "open", open_or_fail)
    with VirtualPico() as pico:
        pico.request("SET pattern=ramp")
        errors.append(MemoryError())
        assert pico.request("SAVE") == "OK saved=ok"
        assert not errors and pico.chip.dma_busy
