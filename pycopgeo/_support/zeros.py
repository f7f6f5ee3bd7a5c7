"""The treatments of a cohesion of 0, which the reader and the fits share."""

from __future__ import annotations

from pycopgeo._support.errors import check_choice

ZEROS = ("censored", "cut")
CUT = 'zeros="cut" (--zeros cut)'
CENSORED = 'zeros="censored" (--zeros censored)'


def check_zeros(zeros: object) -> None:
    if zeros is not None:
        check_choice("treatment of zeros", zeros, ZEROS)
