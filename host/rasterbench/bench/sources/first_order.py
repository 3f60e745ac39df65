"""Keeps calls working that give `Source` its arguments in the first release's order."""

import functools
from collections.abc import Callable
from numbers import Real
from typing import Any, TypeVar

from .description import RANGES, Description

_Kind = TypeVar("_Kind", bound=type[Description])
_SHARED = 6
_THEN = (
    "vsync_lines serration equalising_pulses sync_v dc_v false_pulses short_line_s head_step_s "
    "head_step_lines jitter_pp_s jitter_hz noise_v hum_pp_v hum_hz spikes_per_s spike_v spike_s seed "
    "mode_change_fields other_field_lines missing_vsync_fields extra_vsync_fields cut_fields dropout_lines "
    "dropout_at_line dropout_fields"
)


def taking_first_order(kind: _Kind) -> _Kind:
    """The seventh argument tells the orders apart: it was `vsync_lines`, and no `sync_s` is that long."""
    initialise: Callable[..., None] = kind.__init__
    names = _THEN.split()

    @functools.wraps(initialise)
    def either_order(self: Description, *given: Any, **named: Any) -> None:
        rest = given[_SHARED:]
        if 0 < len(rest) <= len(names) and isinstance(rest[0], Real) and not rest[0] < RANGES[names[0]][0]:
            initialise(self, *given[:_SHARED], **dict(zip(names, rest, strict=False)), **named)
        else:
            initialise(self, *given, **named)

    kind.__init__ = either_order  # type: ignore[method-assign]
    return kind
