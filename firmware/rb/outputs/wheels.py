"""Moves a picture with no CPU: each wheel is a loop of the DMA script, with an entry for each of its places.

A field's picture entry jumps to the first wheel. Each entry makes its copies, and jumps on to the next
wheel or back to the sync loop. All that happens in the vertical interval, so nothing tears. The entries
live in spare rows.
"""

from rb import TYPE_CHECKING
from rb.hw import script
from rb.outputs.segments import palette_bytes
from rb.picture.canvas import PENS

if TYPE_CHECKING:
    from rb.hw.pool import Buffer
    from rb.picture.canvas import Canvas, Copy


class _Rows:
    """Hands out the memory of spare rows."""

    def __init__(self, canvas: "Canvas", frame: "Buffer") -> None:
        self._canvas, self._frame = canvas, frame
        self._next = self._end = 0

    def address(self, row: int) -> int:
        return self._frame.address + row * self._canvas.stride

    def take(self, size: int) -> int:
        if self._next + size > self._end:
            self._next = self.address(self._canvas.new_row())
            self._end = self._next + self._canvas.stride
        self._next += size
        return self._next - size


def build(canvas: "Canvas", frame: "Buffer", palette: "Buffer", syncs: int) -> int:
    """`syncs` is the mailbox of the sync loop. Returns that of the first wheel."""
    rows, pen_bytes = _Rows(canvas, frame), palette_bytes(canvas.raster) // PENS
    copy_ctrl, (next_block, jump_ctrl) = script.COPY_CTRL, script.JUMP

    def block(copy: "Copy") -> list[int]:
        kind, source, target = copy
        if kind == "pen":
            return [
                palette.address + pen_bytes * source,
                palette.address + pen_bytes * target,
                pen_bytes // 4,
                copy_ctrl,
            ]
        return [rows.address(source), rows.address(target), canvas.stride // 4, copy_ctrl]

    following, following_is_geared = syncs, False
    for places, copies, geared in reversed(canvas.wheels):
        mailbox = link = rows.take(4)
        # The picture is drawn at place 0, so place 1 comes first.
        for turn in range(1, places + 1):
            words = []
            for copy in copies(turn % places):
                words += block(copy)
            size = 4 * len(words) + 2 * script.BLOCK_BYTES
            entry = rows.take(size + 4)
            if turn == 1:
                first = entry
            then = syncs if following_is_geared and turn < places else following
            words += [entry + size, mailbox, 1, copy_ctrl, then, next_block, 1, jump_ctrl, first]
            frame.put(entry - frame.address, words)
            frame.put_word(link - frame.address, entry)
            link = entry + size
        following, following_is_geared = mailbox, geared
    return following
