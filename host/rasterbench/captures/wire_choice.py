"""Chooses the wire, or the pair of wires, that carries a logic capture's sync."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rasterbench.errors import RasterbenchError

from .capture import CaptureFile, matching
from .logic import RATE_HZ, Kind, LogicRecording, active_low, combined, is_active_high, kind_of, resolution_s
from .wires import Edges, LogicFile, Wires

USUAL_NAMES = {
    Kind.COMPOSITE: re.compile(r"(?:c|comp|composite)?_?sync(?:_?n)?", re.IGNORECASE),
    Kind.LINE: re.compile(r"h_?(?:s|sync)?(?:_?n)?", re.IGNORECASE),
    Kind.VERTICAL: re.compile(r"v_?(?:s|sync)?(?:_?n)?", re.IGNORECASE),
}
OWN_SYNC, OWN_DRIVES = "csync", ("hdrive", "vtrig")
SAME_EDGE_S = 30e-9
MOST_LISTED = 32


class WireChooser:
    """The wires are numbered from 1, after any analog channels."""

    def __init__(self, path: Path, file: LogicFile) -> None:
        self._path, self._file, self._names = path, file, file.names
        self._first_number = file.analog.channels + 1 if file.analog else 1

    def named(self, wanted: int | str) -> CaptureFile:
        indices = [self._index(part) for part in self._parts(wanted)]
        if len(indices) > 2 or len(set(indices)) < len(indices):
            raise RasterbenchError(f"--channel {wanted} is not one wire, or two for line and vertical sync.")
        return self.joined(indices)

    def joined(self, indices: Sequence[int]) -> CaptureFile:
        """One wire, or line and vertical sync in either order."""
        wires = self._file.read(indices)
        for index in indices:
            if index not in wires.edges:
                raise RasterbenchError(
                    f"Wire {self._names[index]!r} of {self._path} changes too often to be sync. {self.advice}"
                )
        return self._capture(wires, sorted(indices, key=lambda index: -len(wires.edges[index].times_s)))

    def evident(self) -> CaptureFile | None:
        """Composite sync, or else line sync with any vertical sync. None if no wire has line sync."""
        if len(self._names) == 1 and not self._file.analog:
            return self.named(1)
        # A simulation may have thousands of wires, so this one is first tried alone.
        if len(own := self._exactly(OWN_SYNC)) == 1:
            drives = [index for name in OWN_DRIVES for index in self._exactly(name)[:1]]
            wires = self._file.read(own + drives)
            if own[0] in self._by_kind(wires)[Kind.COMPOSITE]:
                return self._capture(wires, own, _gate_inputs(wires, own[0], drives))
        wires = self._file.read(range(len(self._names)))
        found = self._by_kind(wires)
        if found[Kind.COMPOSITE]:
            kinds = [Kind.COMPOSITE]
        elif own and own[0] in found[Kind.LINE] and not found[Kind.VERTICAL]:
            return self._capture(wires, own[:1])  # Too short to hold a vertical sync.
        elif found[Kind.LINE]:
            kinds = [kind for kind in (Kind.LINE, Kind.VERTICAL) if found[kind]]
        else:
            return None
        return self._capture(wires, [self._only(kind, found[kind], wires) for kind in kinds])

    @property
    def advice(self) -> str:
        names = [*(self._file.analog.names if self._file.analog else ()), *self._names]
        # Where wires are named by numbers, a second numbering would mislead.
        is_numbered = not any(name.isdigit() for name in names)
        listed = [
            f"{number} is {name!r}" if is_numbered else repr(name) for number, name in enumerate(names, 1)
        ]
        if len(listed) > MOST_LISTED:
            listed[MOST_LISTED:] = [f"and {len(listed) - MOST_LISTED:,} more"]
        return (
            f"Choose one with --channel, or line and vertical sync with --channel H,V: {', '.join(listed)}."
        )

    def _parts(self, wanted: int | str) -> Sequence[int | str]:
        if not isinstance(wanted, str) or self._exactly(wanted):
            return [wanted]
        return [part.strip() for part in wanted.split(",")]

    def _exactly(self, wanted: str) -> list[int]:
        """Whatever the case and spacing, and with or without the scopes of a VCD."""
        if wanted in self._names:
            return [index for index, name in enumerate(self._names) if name == wanted]
        squeezed = ["." + re.sub(r"[\s_]", "", name).casefold() for name in (wanted, *self._names)]
        return [index for index, name in enumerate(squeezed[1:]) if name.endswith(squeezed[0])]

    def _index(self, wanted: int | str) -> int:
        exact = self._exactly(wanted) if isinstance(wanted, str) else []
        matches = exact or matching(self._names, wanted, len(self._names), self._first_number)
        if len(matches) != 1:
            problem = "more than one" if matches else "no"
            raise RasterbenchError(f"{self._path} has {problem} wire {wanted!r}. {self.advice}")
        return matches[0]

    @staticmethod
    def _by_kind(wires: Wires) -> dict[Kind, list[int]]:
        kinds = {index: kind_of(active_low(wire, wires.duration_s)) for index, wire in wires.edges.items()}
        return {kind: [index for index in kinds if kinds[index] is kind] for kind in Kind}

    def _only(self, kind: Kind, indices: list[int], wires: Wires) -> int:
        usual = [index for index in indices if USUAL_NAMES[kind].fullmatch(self._names[index].split(".")[-1])]
        first, *others = usual or indices
        if all(np.array_equal(wires.edges[first].times_s, wires.edges[other].times_s) for other in others):
            return first
        names = " and ".join(repr(self._names[index]) for index in indices[:MOST_LISTED])
        raise RasterbenchError(f"{self._path} has {kind.value} on {names}. {self.advice}")

    def _capture(self, wires: Wires, indices: Sequence[int], gated: Sequence[Edges] = ()) -> CaptureFile:
        """From composite sync, or line sync and then vertical sync. `gated` are those that made the first."""
        chosen = [wires.edges[index] for index in indices]
        line, *vertical = (active_low(wire, wires.duration_s) for wire in chosen)
        if vertical and kind_of(vertical[0]) in (Kind.COMPOSITE, Kind.LINE):
            raise RasterbenchError(
                f"Neither {self._names[indices[0]]!r} nor {self._names[indices[1]]!r} of {self._path} is "
                f"vertical sync alone. {self.advice}"
            )
        recording = LogicRecording(
            combined(line, vertical[0]) if vertical else line,
            not vertical and is_active_high(chosen[0], wires.duration_s),
            wires.duration_s,
            (",".join(self._names[index] for index in indices),),
            tuple(chosen if vertical else gated),
            bool(vertical),
        )
        number = indices[0] + self._first_number
        return CaptureFile(
            self._path,
            recording,
            RATE_HZ,
            number,
            1.0,
            calibrated=False,
            is_logic=True,
            resolution_s=wires.period_s or resolution_s(line),
        )


def _gate_inputs(wires: Wires, composite: int, drives: Sequence[int]) -> list[Edges]:
    """With a modeline, `hdrive` and `vtrig` are the H and V that `csync` is made of. Otherwise none."""
    found = [wires.edges[index] for index in drives if index in wires.edges]
    if len(found) < 2 or not len(found[0].times_s):
        return []
    sync, line_s = wires.edges[composite], found[0].times_s
    is_shared = sync.high_at(line_s - SAME_EDGE_S) != sync.high_at(line_s + SAME_EDGE_S)
    return found if is_shared.mean() > 0.75 else []
