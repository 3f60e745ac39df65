"""NumPy's .npy and .npz files. Nothing is unpickled."""

import io
import math
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .archives import first_member, read_member, unzipping
from .capture import MOST_CHANNELS, Hints, check_loadable
from .columns import Column, Stated, TableRecording, tabulate
from .header import stated_in

NAME = "NumPy"


def recognises(head: bytes) -> bool:
    return head.startswith(npy.MAGIC_PREFIX) or first_member(head).endswith(b".npy")


def load(path: Path, hints: Hints) -> TableRecording:
    check_loadable(path)
    with path.open("rb") as file:
        is_single = file.read(len(npy.MAGIC_PREFIX)) == npy.MAGIC_PREFIX
    if is_single:
        return tabulate(path, _columns(path, "", _array(path, path.read_bytes())), Stated(), hints)

    with unzipping(path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        arrays = {name.removesuffix(".npy"): _array(path, read_member(archive, name)) for name in names}
    facts = [[name, str(array.item())] for name, array in arrays.items() if array.size == 1]
    columns = [
        column
        for name, array in arrays.items()
        if array.size > 1 and array.dtype.kind not in "SU"
        for column in _columns(path, name, array)
    ]
    if len({len(column.values) for column in columns}) > 1:
        lengths = ", ".join(f"{column.label} has {len(column.values):,}" for column in columns)
        raise RasterbenchError(f"{path} has arrays of different lengths: {lengths}. Save one capture in it.")
    return tabulate(path, columns, stated_in(facts, "."), hints)


def _array(path: Path, data: bytes) -> NDArray[Any]:
    """Checks the header against the data, where `np.load` would allocate whatever it claims."""
    file = io.BytesIO(data)
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(file)
        if dtype.hasobject:
            raise RasterbenchError(
                f"{path} holds pickled Python objects, which are unsafe to load. Save arrays of numbers."
            )
        values = np.frombuffer(data, dtype, math.prod(shape), file.tell())
        return values.reshape(shape, order="F" if by_column else "C")
    except (ValueError, OverflowError, SyntaxError, TypeError, TokenError) as error:
        raise RasterbenchError(f"{path} is a damaged or truncated NumPy file: {error}.") from error


def _columns(path: Path, name: str, array: NDArray[Any]) -> list[Column]:
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _columns(path, field, array[field])]
    if array.dtype.kind not in "fiu":
        raise RasterbenchError(f"{path} holds values of type {array.dtype}. Save real numbers.")
    array = np.atleast_1d(array.squeeze())
    if array.ndim == 1:
        return [Column(name, array)]
    if array.ndim > 2 or min(array.shape) > MOST_CHANNELS:
        raise RasterbenchError(
            f"{path} has an array of shape {array.shape}. Save one run of samples for each channel, "
            f"up to {MOST_CHANNELS}."
        )
    return [Column(name, values) for values in (array.T if array.shape[0] > array.shape[1] else array)]
