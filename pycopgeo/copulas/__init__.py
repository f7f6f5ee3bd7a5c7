"""Copulas: one family a file, with rotation, mixtures and independent blocks for all."""

from pycopgeo.copulas._amh import AMH
from pycopgeo.copulas._archimedean import Archimedean as Archimedean
from pycopgeo.copulas._archimedean import check_flip as check_flip
from pycopgeo.copulas._base import REFLECTIONS as REFLECTIONS
from pycopgeo.copulas._base import Copula, TailDependence
from pycopgeo.copulas._base import stacked as stacked
from pycopgeo.copulas._blocks import IndependentBlocks
from pycopgeo.copulas._clayton import Clayton
from pycopgeo.copulas._custom import CustomCopula
from pycopgeo.copulas._elliptical import Elliptical as Elliptical
from pycopgeo.copulas._extreme_value import ExtremeValue as ExtremeValue
from pycopgeo.copulas._family import Family as Family
from pycopgeo.copulas._fgm import FGM
from pycopgeo.copulas._frank import Frank
from pycopgeo.copulas._galambos import Galambos
from pycopgeo.copulas._gaussian import Gaussian
from pycopgeo.copulas._gumbel import Gumbel
from pycopgeo.copulas._husler_reiss import HuslerReiss
from pycopgeo.copulas._independence import Independence
from pycopgeo.copulas._independence import log_censored as log_censored
from pycopgeo.copulas._independence import marginal as marginal
from pycopgeo.copulas._joe import Joe
from pycopgeo.copulas._khoudraji import Khoudraji
from pycopgeo.copulas._khoudraji import khoudraji_draws as khoudraji_draws
from pycopgeo.copulas._limited import Limited as Limited
from pycopgeo.copulas._mixture import Mixture
from pycopgeo.copulas._no16 import No16
from pycopgeo.copulas._plackett import Plackett
from pycopgeo.copulas._registry import FAMILIES, from_dict, register
from pycopgeo.copulas._registry import FURTHER_FAMILIES as FURTHER_FAMILIES
from pycopgeo.copulas._registry import parse_name as parse_name
from pycopgeo.copulas._registry import with_rotation as with_rotation
from pycopgeo.copulas._signed_clayton import SignedClayton
from pycopgeo.copulas._student import StudentT
from pycopgeo.copulas._tawn import Tawn
from pycopgeo.copulas.vines import Vine

__all__ = [
    "AMH",
    "FAMILIES",
    "FGM",
    "Clayton",
    "Copula",
    "CustomCopula",
    "Frank",
    "Galambos",
    "Gaussian",
    "Gumbel",
    "HuslerReiss",
    "Independence",
    "IndependentBlocks",
    "Joe",
    "Khoudraji",
    "Mixture",
    "No16",
    "Plackett",
    "SignedClayton",
    "StudentT",
    "TailDependence",
    "Tawn",
    "Vine",
    "from_dict",
    "register",
]
