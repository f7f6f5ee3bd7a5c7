"""Vines: their trees, the copula that those make, and the one adapter for pyvinecopulib."""

from pycopgeo.copulas.vines._trees import Edge, Scores, Trees, select_trees, spanning_tree
from pycopgeo.copulas.vines._vine import Vine, VineMargin
from pycopgeo.copulas.vines._vinecopulib import (
    BB1,
    BB6,
    BB7,
    BB8,
    PAIR_FAMILIES,
    AsymmetricLogistic,
    LibraryPair,
    PairLikelihood,
    pair_kendall_tau,
    pyvinecopulib,
)

__all__ = [
    "BB1",
    "BB6",
    "BB7",
    "BB8",
    "PAIR_FAMILIES",
    "AsymmetricLogistic",
    "Edge",
    "LibraryPair",
    "PairLikelihood",
    "Scores",
    "Trees",
    "Vine",
    "VineMargin",
    "pair_kendall_tau",
    "pyvinecopulib",
    "select_trees",
    "spanning_tree",
]
