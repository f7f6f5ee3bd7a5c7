"""R's sequence of uniforms, and how the samplers read it."""

from __future__ import annotations

import numpy as np
from scipy import special

from pycopgeo._support.typing import Array, Floats
from pycopgeo.r.random._loops import Sampler, filling

_WORD = 2**32
# So many draws are made at once. Their arrays then stay in the cache.
BLOCK = 1 << 14


def twister(seed: int) -> np.random.MT19937:
    """The Mersenne Twister in the state that ``set.seed(seed)`` gives it.

    R fills the state from the congruence x -> 69069 x + 1, less its first 51 terms.
    """
    terms = []
    for _ in range(51 + 624):
        seed = (69069 * seed + 1) % _WORD
        terms.append(seed)
    bits = np.random.MT19937(0)
    key = np.array(terms[51:], dtype=np.uint32)
    bits.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 624}}
    return bits


class Uniforms:
    """A sequence of uniforms that can be looked at before it is used up."""

    def __init__(self, bits: np.random.MT19937) -> None:
        self._bits = bits
        self._ahead = np.empty(0)

    def _fill(self, uniforms: Array) -> None:
        for start in range(0, uniforms.size, BLOCK):
            block = uniforms[start : start + BLOCK]
            np.multiply(self._bits.random_raw(block.size).view(np.int64), 1 / _WORD, out=block)
            if not block.min():  # a word of 0 counts as a half, so that no uniform is 0
                block[block == 0] = 0.5 / _WORD

    def _peek(self, count: int, spare: int) -> Array:
        """At least the next `count`; if more must be made, `spare` more than that."""
        known = self._ahead
        if count > known.size:
            self._ahead = np.empty(count + spare)
            self._ahead[: known.size] = known
            self._fill(self._ahead[known.size :])
        return self._ahead

    def take(self, count: int) -> Array:
        ahead = self._peek(count, 1024 if count < BLOCK else 0)
        # An empty view would hold on to a large draw's memory.
        self._ahead = ahead[count:] if count < ahead.size else np.empty(0)
        return ahead[:count]

    def normals(self, count: int) -> Array:
        """Inversion, of a probability that takes its leading 27 bits from one uniform of two."""
        z = np.empty(count)
        for start in range(0, count, BLOCK):
            block = z[start : start + BLOCK]
            u = self.take(2 * block.size)
            special.ndtri((np.floor(u[::2] * 2**27) + u[1::2]) / 2**27, out=block)
        return z

    def variates(self, count: int, sampler: Sampler, a: Floats, b: Floats = 0.0) -> Array:
        """`count` draws in a row. Each parameter is one number, or one for each draw."""
        fill, draws, done = filling(sampler).for_draws(count), np.empty(count), 0
        given = [np.require(np.ravel(each), float, ["C", "W"]) for each in (a, b)]
        while done < count:
            uniforms = self._peek(512, 512 + 4 * min(count - done, BLOCK))
            read, rest = np.zeros(1, np.int64), [v[done:] if v.size > 1 else v for v in given]
            done += fill((uniforms, read), draws[done:], *rest)
            self._ahead = uniforms[read[0] :]
        return draws
