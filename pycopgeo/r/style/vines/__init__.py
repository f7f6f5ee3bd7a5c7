"""VineCopula's spellings: copulas of two variables, and vines of them."""

from pycopgeo.r.style.vines._pair_fits import BiCopEst, BiCopIndTest, BiCopSelect, TauMatrix
from pycopgeo.r.style.vines._pairs import (
    BiCop,
    BiCopCDF,
    BiCopCondSim,
    BiCopHfunc,
    BiCopHfunc1,
    BiCopHfunc2,
    BiCopHinv,
    BiCopHinv1,
    BiCopHinv2,
    BiCopName,
    BiCopPar2TailDep,
    BiCopPar2Tau,
    BiCopPDF,
    BiCopSim,
    BiCopTau2Par,
)
from pycopgeo.r.style.vines._records import VineRecord as VineRecord
from pycopgeo.r.style.vines._records import summarised as summarised
from pycopgeo.r.style.vines._vine_fits import RVineCopSelect, RVineSeqEst, RVineStructureSelect
from pycopgeo.r.style.vines._vines import (
    C2RVine,
    D2RVine,
    RVineAIC,
    RVineBIC,
    RVineLogLik,
    RVineMatrix,
    RVinePar2Tau,
    RVinePDF,
    RVineSim,
)

__all__ = [
    "BiCop",
    "BiCopCDF",
    "BiCopCondSim",
    "BiCopEst",
    "BiCopHfunc",
    "BiCopHfunc1",
    "BiCopHfunc2",
    "BiCopHinv",
    "BiCopHinv1",
    "BiCopHinv2",
    "BiCopIndTest",
    "BiCopName",
    "BiCopPDF",
    "BiCopPar2TailDep",
    "BiCopPar2Tau",
    "BiCopSelect",
    "BiCopSim",
    "BiCopTau2Par",
    "C2RVine",
    "D2RVine",
    "RVineAIC",
    "RVineBIC",
    "RVineCopSelect",
    "RVineLogLik",
    "RVineMatrix",
    "RVinePDF",
    "RVinePar2Tau",
    "RVineSeqEst",
    "RVineSim",
    "RVineStructureSelect",
    "TauMatrix",
]
