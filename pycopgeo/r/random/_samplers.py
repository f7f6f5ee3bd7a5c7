"""The samplers that R's help pages cite, one draw at a time.

Each uses a varying number of uniforms, so where a draw starts depends on all before it. They are
plain functions that numba can compile, and those that `Uniforms.variates` runs take two parameters.
The rounded constants are part of the published algorithms: they decide which trials are accepted.
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from pycopgeo._support.typing import Array

# Uniforms, and in an array of one entry how many of them have been read.
Tape: TypeAlias = tuple[Array, Array]

_LOG_2 = math.log(2)
_LOG_4 = 1.3862944
# The sums of log(2)^i / i! for i from 1 to k. They rise to 1.
_SUMS = (*(sum(_LOG_2**i / math.factorial(i) for i in range(1, k + 1)) for k in range(1, 16)), 1.0)

# Polynomials, from the highest power down. Wichura's numerators and denominators come first.
# fmt: off
_CENTRE = (
    (2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
     13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608),
    (5226.495278852545925, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
     5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1.0),
)
_TAIL = (
    (7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177,
     1.27045825245236838258, 3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959,
     1.42343711074968357734),
    (1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966,
     0.14810397642748007459, 0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187,
     1.0),
)
_FAR_TAIL = (
    (2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386,
     0.026532189526576123093, 0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699,
     6.6579046435011037772),
    (2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5,
     7.868691311456132591e-4, 0.0148753612908506148525, 0.13692988092273580531,
     0.59983220655588793769, 1.0),
)
# fmt: on
# Algorithm GD's economised series: of q0 in 1 / shape, and of the rest of q(t) in t / (2 s).
_Q0 = (2.424e-4, 2.4511e-4, -7.388e-5, 0.00144121, 0.00801191, 0.02083148, 0.04166669, 0.0)
_Q = (0.1233795, -0.1367177, 0.1423657, -0.1662921, 0.2000062, -0.250003, 0.3333333, 0.0)


def _polynomial(x: float, c: tuple[float, ...]) -> float:
    """Of degree 7, by Horner's rule."""
    high = ((c[0] * x + c[1]) * x + c[2]) * x + c[3]
    return (((high * x + c[4]) * x + c[5]) * x + c[6]) * x + c[7]


def _uniform(tape: Tape) -> float:
    """Past its end the tape starts again, and the caller throws that draw away."""
    u, read = tape
    place = read[0]
    read[0] = place + 1
    return u[place if place < u.size else place % u.size]


def _normal(tape: Tape) -> float:
    """Wichura's (1988) quantile, of a probability with 27 leading bits from a first uniform."""
    p = (int(_uniform(tape) * 2**27) + _uniform(tape)) / 2**27
    q = p - 0.5
    if abs(q) <= 0.425:
        r = 0.180625 - q * q
        return q * _polynomial(r, _CENTRE[0]) / _polynomial(r, _CENTRE[1])
    r = math.sqrt(-math.log(min(p, 1 - p)))
    if r <= 5:
        return math.copysign(_polynomial(r - 1.6, _TAIL[0]) / _polynomial(r - 1.6, _TAIL[1]), q)
    return math.copysign(_polynomial(r - 5, _FAR_TAIL[0]) / _polynomial(r - 5, _FAR_TAIL[1]), q)


def _exponential(tape: Tape) -> float:
    """Algorithm SA of Ahrens and Dieter (1972).

    A uniform's leading zero bits count whole multiples of log 2. Its other bits give the
    remainder, or else how many further uniforms to take the least of.
    """
    whole, rest = 0.0, 2 * _uniform(tape)
    while rest <= 1:
        whole, rest = whole + _LOG_2, 2 * rest
    rest -= 1
    if rest <= _LOG_2:
        return whole + rest
    least, k = min(_uniform(tape), _uniform(tape)), 1
    while rest > _SUMS[k]:
        least, k = min(least, _uniform(tape)), k + 1
    return whole + least * _LOG_2


def exponential(tape: Tape, scale: float, _: float) -> float:
    return scale * _exponential(tape)


def _double_exponential(tape: Tape) -> tuple[float, float]:
    """A Laplace variate, and a uniform that is independent of it."""
    size, u = _exponential(tape), 2 * _uniform(tape) - 1
    return math.copysign(size, u), abs(u)


def gamma(tape: Tape, shape: float, scale: float) -> float:
    return scale * (_gamma_gs(tape, shape) if shape < 1 else _gamma_gd(tape, shape))


def _gamma_gs(tape: Tape, shape: float) -> float:
    """Algorithm GS of Ahrens and Dieter (1974): under a power up to 1, an exponential beyond."""
    b = 1 + shape / math.e
    while True:
        p = b * _uniform(tape)
        x = math.exp(math.log(p) / shape) if p < 1 else -math.log((b - p) / shape)
        if _exponential(tape) >= (x if p < 1 else (1 - shape) * math.log(x)):
            return x


def _log_quotient(t: float, shape: float, s: float) -> float:
    """Algorithm GD's q(t): the log of t's density over the normal's."""
    q0, v = _polynomial(1 / shape, _Q0), t / (2 * s)
    if abs(v) <= 0.25:
        return q0 + t * t / 2 * _polynomial(v, _Q)
    return q0 + t * t / 4 - s * t + 2 * s * s * math.log(1 + v)


def _gamma_gd(tape: Tape, shape: float) -> float:
    """Algorithm GD of Ahrens and Dieter (1982): (s + t / 2)^2, where t is nearly normal."""
    s, t = math.sqrt(shape - 0.5), _normal(tape)
    if t < 0:
        u = _uniform(tape)
        squeezed = (5.656854 - 12 * s) * u <= t * t * t
        if not (squeezed or (t > -2 * s and math.log(1 - u) <= _log_quotient(t, shape, s))):
            t = _gamma_from_excess(tape, shape, s)
    return (s + t / 2) * (s + t / 2)


def _gamma_from_excess(tape: Tape, shape: float, s: float) -> float:
    """A t from where its density exceeds the normal's."""
    if shape <= 3.686:
        centre, width, c = 0.463 + s + 0.178 * (shape - 0.5), 1.235, 0.195 / s - 0.079 + 0.16 * s
    elif shape <= 13.022:
        centre, width, c = 1.654 + 0.0076 * (shape - 0.5), 1.68 / s + 0.275, 0.062 / s + 0.024
    else:
        centre, width, c = 1.77, 0.75, 0.1515 / s
    while True:
        e, u = _double_exponential(tape)
        t = centre + width * e
        if t >= -0.71874483771719:
            excess = math.expm1(_log_quotient(t, shape, s)) * math.exp(abs(e) - t * t / 2)
            if c * u <= excess:
                return t


def student(tape: Tape, df: float, _: float) -> float:
    return _normal(tape) * math.sqrt(df / gamma(tape, df / 2, 2.0))


def fisher(tape: Tape, df1: float, df2: float) -> float:
    return gamma(tape, df1 / 2, 2 / df1) / gamma(tape, df2 / 2, 2 / df2)


def beta(tape: Tape, shape1: float, shape2: float) -> float:
    """Algorithms BB and BC of Cheng (1978): the odds are drawn under a log-logistic density.

    His squeezes only save logarithms, and are left out.
    """
    small, large, total = min(shape1, shape2), max(shape1, shape2), shape1 + shape2
    if small > 1:
        a, b, spread = small, large, math.sqrt((total - 2) / (2 * small * large - total))
        mirrored = shape1 > shape2
    else:
        a, b, spread = large, small, 1 / small
        mirrored = shape1 <= shape2
    while True:
        u1, u2 = _uniform(tape), _uniform(tape)
        v = spread * math.log(u1 / (1 - u1))
        # a exp(v) and b, both scaled so that neither overflows.
        fall = math.exp(-abs(v))
        first, second = (a, b * fall) if v > 0 else (a * fall, b)
        log_ratio = total * (math.log(total / (first + second)) - max(v, 0.0)) + a * v
        if log_ratio - _LOG_4 >= math.log(u1 * (1 - u1) * u2):
            return (second if mirrored else first) / (first + second)


def log_stable(tape: Tape, alpha: float, _: float) -> float:
    """The log of a positive stable variate, times alpha (Chambers, Mallows and Stuck 1976)."""
    angle, w = math.pi * _uniform(tape), _exponential(tape)
    whole = math.sin(angle)
    first, rest = math.sin(alpha * angle) / whole, math.sin((1 - alpha) * angle) / whole
    return alpha * math.log(first) + (1 - alpha) * math.log(rest / w)


def index(tape: Tape, n: float, _: float) -> float:
    """One of 0, ..., n - 1: just enough bits, 16 from each uniform, until they make less than n."""
    bits = int(n) - 1
    for shift in (1, 2, 4, 8, 16, 32):  # sets every bit below the highest
        bits |= bits >> shift
    while True:
        value, lacking = int(_uniform(tape) * 65536), bits >> 15
        while lacking:
            # R takes one more piece than it needs where the bits come in whole pieces.
            value = (value & 0xFFFFFFFFFF) << 16 | int(_uniform(tape) * 65536)
            lacking >>= 16
        if value & bits < n:
            return float(value & bits)


def deal(places: Array, pool: Array) -> None:
    """Replace each place by the item there. The last item left fills the gap."""
    for k in range(places.size):
        place = places[k]
        places[k] = pool[place]
        pool[place] = pool[pool.size - 1 - k]


def poisson(tape: Tape, mean: float, _: float) -> float:
    """Algorithm PD of Ahrens and Dieter (1982)."""
    if mean >= 10:
        return _poisson_from_normal(tape, mean)
    if mean == 0:
        return 0.0
    u, k, mass = _uniform(tape), 0.0, math.exp(-mean)
    while u > mass:
        u, k = u - mass, k + 1
        mass *= mean / k
    return k


def _masses(k: float, mean: float) -> tuple[float, float]:
    """The probability of k as a Poisson variate, and as the floor of a normal one."""
    b1 = 1 / (24 * mean)
    b2 = 0.3 * b1 * b1
    b3 = b1 * b2 / 7
    x = (k + 0.5 - mean) * (k + 0.5 - mean) / mean
    hermite = ((b3 * x + b2 - 15 * b3) * x + b1 - 6 * b2 + 45 * b3) * x + 1 - b1 + 3 * b2 - 15 * b3
    normal = math.exp(-x / 2) / math.sqrt(2 * math.pi * mean) * hermite
    if k < 10:
        return math.exp(-mean) * mean**k / math.gamma(k + 1), normal
    # By Stirling's series, since log(k!) itself would lose the digits that count at a large mean.
    exponent = k * math.log1p((mean - k) / k) - (mean - k) - _stirling_rest(k)
    return math.exp(exponent) / math.sqrt(2 * math.pi * k), normal


def _stirling_rest(k: float) -> float:
    """What Stirling's formula leaves of log(k!)."""
    x = 1 / (k * k)
    return (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - x / 1188) * x) * x) * x) / k


def _poisson_from_normal(tape: Tape, mean: float) -> float:
    k = np.floor(mean + math.sqrt(mean) * _normal(tape))
    if k >= np.floor(mean - 1.1484):
        return k
    u, gap = _uniform(tape) if k >= 0 else 0.0, mean - k
    if 6 * mean * mean * u >= gap * gap * gap:
        return k
    return _poisson_below_the_mean(tape, mean, k, u)


def _poisson_below_the_mean(tape: Tape, mean: float, k: float, u: float) -> float:
    """k after all, or else another count."""
    if k >= 0:
        exact, normal = _masses(k, mean)
        if normal * (1 - u) <= exact:
            return k
    while True:  # a trial from where the Poisson probabilities exceed the normal's
        e, u = _double_exponential(tape)
        if 1.8 + e > -0.6744:
            k = np.floor(mean + math.sqrt(mean) * (1.8 + e))
            exact, normal = _masses(k, mean)
            if 0.1069 / mean * u <= (exact - normal) * math.exp(abs(e)):
                return k


def geometric(tape: Tape, odds: float, _: float) -> float:
    """A Poisson variate whose mean is exponential (Devroye 1986, p. 480)."""
    return poisson(tape, odds * _exponential(tape), 0.0)


def negative_binomial(tape: Tape, size: float, mu: float) -> float:
    """A Poisson variate whose mean has a gamma distribution."""
    return poisson(tape, gamma(tape, size, mu / size), 0.0) if mu else 0.0


def binomial(tape: Tape, n: float, prob: float) -> float:
    """Kachitvichyanukul and Schmeiser (1988), for the rarer of the two outcomes."""
    p = min(prob, 1 - prob)
    if n * p == 0:
        k = 0.0
    elif n * p < 30:
        k = _binomial_by_inversion(tape, n, p)
    else:
        k = _binomial_btpe(tape, n, p)
    return n - k if prob > 0.5 else k


def _binomial_by_inversion(tape: Tape, n: float, p: float) -> float:
    odds = p / (1 - p)
    u, k, mass = _uniform(tape), 0.0, (1 - p) ** n if n > 1 else 1 - p
    while u >= mass > 0:
        u, k = u - mass, k + 1
        mass *= odds * (n + 1) / k - odds
    return min(k, n)


def _binomial_btpe(tape: Tape, n: float, p: float) -> float:
    """Rejection from a triangle, two parallelograms above it, and two exponential tails."""
    q, peak = 1 - p, n * p + p
    mode = np.floor(peak)
    half = np.floor(2.195 * math.sqrt(n * p * q) - 4.6 * q) + 0.5
    left, right, height = mode + 0.5 - half, mode + 0.5 + half, 0.134 + 20.5 / (15.3 + mode)
    a, b = (peak - left) / (peak - left * p), (right - peak) / (right * q)
    left_rate, right_rate = a * (1 + a / 2), b * (1 + b / 2)
    body = half * (1 + 2 * height)
    with_left = body + height / left_rate
    area = with_left + height / right_rate
    while True:
        u, v = area * _uniform(tape), _uniform(tape)
        if u <= half:
            return np.floor(mode + 0.5 - half * v + u)
        if u <= body:
            x = left + (u - half) / height
            v = v * height + 1 - abs(mode + 0.5 - x) / half
        elif u <= with_left:
            x, v = left + math.log(v) / left_rate, v * (u - body) * left_rate
        else:
            x, v = right - math.log(v) / right_rate, v * (u - with_left) * right_rate
        k = float(int(x))  # toward 0, as R rounds it
        if 0 <= k <= n and v > 0 and _is_under_binomial(v, k, mode, n, p):
            return k


def _is_under_binomial(v: float, k: float, mode: float, n: float, p: float) -> bool:
    """Whether v is at most the probability of k over that of the mode."""
    odds, variance, gap = p / (1 - p), n * p * (1 - p), abs(k - mode)
    if gap <= 20 or gap >= variance / 2 - 1:
        ratio = 1.0
        for i in range(int(min(k, mode)) + 1, int(max(k, mode)) + 1):
            ratio *= odds * (n + 1) / i - odds
        return v <= ratio if k > mode else v * ratio <= 1
    slack = gap / variance * ((gap * (gap / 3 + 0.625) + 1 / 6) / variance + 0.5)
    above_normal = math.log(v) + gap * gap / (2 * variance)
    if abs(above_normal) > slack:
        return above_normal < 0
    x, f, z, w = k + 1, mode + 1, n + 1 - mode, n + 1 - k
    # All four corrections are added, as published and as in R, though two should be subtracted.
    rest = _stirling_rest(f) + _stirling_rest(z) + _stirling_rest(x) + _stirling_rest(w)
    leading = (mode + 0.5) * math.log(f / x) + (n - mode + 0.5) * math.log(z / w)
    return math.log(v) <= leading + (k - mode) * math.log(w * odds / x) + rest


def logarithmic(tape: Tape, theta: float, p: float) -> float:
    """The logarithmic series with p = 1 - exp(-theta), by Kemp's (1981) algorithms LS and LK."""
    u = _uniform(tape)
    if p < 0.95:
        k, mass = 1.0, p / theta
        while u > mass > 0:
            u, mass, k = u - mass, mass * p * k / (k + 1), k + 1
        return k
    if u > p:
        return 1.0
    fall = theta * _uniform(tape)
    log_q = math.log(-math.expm1(-fall)) if fall < _LOG_2 else math.log1p(-math.exp(-fall))
    return np.floor(1 + math.log(u) / log_q) if log_q else math.inf


# Inlined, what these work out from the parameters would be paid for by every draw.
SELDOM = (_gamma_from_excess, _poisson_below_the_mean, _is_under_binomial)
