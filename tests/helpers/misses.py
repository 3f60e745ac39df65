"""Records a figure that is known to miss its aim."""

import numpy as np
import pytest


def known_miss(what, found, *, aim, between):
    """Ends the test as an expected failure, so call it last. `found` is one figure or several.

    The test fails if a figure leaves its bounds either way: it has grown worse, or the record is stale.
    """
    __tracebackhide__ = True
    least, most = between
    assert not least < aim < most, "bounds that hold the aim would excuse a figure that meets it"
    figures = np.atleast_1d(found)
    shown = f"{what} is {', '.join(f'{each:g}' for each in figures)}, and the aim is {aim:g}"
    if not (figures.size and np.all((least < figures) & (figures < most))):
        pytest.fail(f"{shown}. The recorded miss is between {least:g} and {most:g}.")
    pytest.xfail(shown)
