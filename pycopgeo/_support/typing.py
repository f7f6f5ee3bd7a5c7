"""Type names shared by the whole package."""

import os
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# One number, or an array of them.
Floats: TypeAlias = float | Array
# The same inside formulas, where numpy's stubs cannot follow broadcasting. Never in a public name.
Values: TypeAlias = Any
# What `to_dict` gives: plain values, ready for strict JSON.
Json: TypeAlias = dict[str, Any]
FilePath: TypeAlias = str | os.PathLike[str]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
# True draws a bar on standard error; a function is called with (done, total).
Progress: TypeAlias = bool | Callable[[int, int], None]
Row: TypeAlias = Any  # of a structured array, whose fields numba gives as attributes
