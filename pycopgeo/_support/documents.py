"""The small files that users write or save: cases, models and priors."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pycopgeo._support import limits
from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.typing import FilePath

T = TypeVar("T")


def document_bytes(path: FilePath) -> bytes:
    with Path(path).open("rb") as file:
        content = file.read(limits.DOCUMENT_BYTES.most + 1)
    limits.DOCUMENT_BYTES.check("It holds", len(content))
    return content


def shallow(parse: Callable[[], T]) -> T:
    """What `parse` returns, unless that is nested too deep to work with."""
    try:
        document = parse()
    except RecursionError:
        limits.NESTING.check("It has", math.inf)
        raise
    limits.check_nesting(document)
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """`json.loads` would keep the last of two equal keys without a word."""
    counts = Counter(key for key, _ in pairs)
    if repeated := sorted(key for key, count in counts.items() if count > 1):
        raise InputError(f"It gives {listing(repeated)} twice.")
    return dict(pairs)


def read_json(path: FilePath) -> Any:
    """Raises OSError, or InputError for a file that is not sound JSON."""
    content = document_bytes(path)
    try:
        # From bytes, json detects UTF-8, UTF-16 and a byte-order mark.
        return shallow(lambda: json.loads(content, object_pairs_hook=_without_repeats))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"It is not JSON in UTF-8 ({error}).") from None
