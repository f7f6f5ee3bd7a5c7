"""The copula package's spellings: its tests and its figures; and VineCopula's of one pair."""

from pycopgeo.r.style.copula_tests._empirical import C_n, gofTstat
from pycopgeo.r.style.copula_tests._figures import contour, dependogram, persp
from pycopgeo.r.style.copula_tests._gof import gofCopula, xvCopula
from pycopgeo.r.style.copula_tests._independence import indepTest, indepTestSim
from pycopgeo.r.style.copula_tests._kendall_process import BiCopGofTest
from pycopgeo.r.style.copula_tests._lattice import contourplot2, pairs2, splom2, wireframe2
from pycopgeo.r.style.copula_tests._pair_derivatives import BiCopDeriv, BiCopDeriv2

__all__ = [
    "BiCopDeriv",
    "BiCopDeriv2",
    "BiCopGofTest",
    "C_n",
    "contour",
    "contourplot2",
    "dependogram",
    "gofCopula",
    "gofTstat",
    "indepTest",
    "indepTestSim",
    "pairs2",
    "persp",
    "splom2",
    "wireframe2",
    "xvCopula",
]
