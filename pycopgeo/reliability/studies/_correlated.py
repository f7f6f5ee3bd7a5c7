"""Joint distributions from margins and one correlation (Tang's incomplete information)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pycopgeo._support.errors import InputError, listing
from pycopgeo._support.parameters import parameter
from pycopgeo.copulas import Copula, Family, Independence, IndependentBlocks, Mixture
from pycopgeo.joint import JointDistribution
from pycopgeo.margins import Margin, MarginLike
from pycopgeo.reliability._further_inputs import independent_model

MEASURES = ("pearson", "tau", "spearman")

Pairs = Sequence[Sequence[str]]


def _strength_pairs(names: Sequence[str]) -> list[tuple[str, str]]:
    """Each cohesion with the friction of the same suffix; else the only two variables."""
    pairs = [
        (name, friction + name[1:])
        for name in names
        for friction in ("phi", "tan_phi")
        if name.startswith("c") and friction + name[1:] in names
    ]
    if not pairs and len(names) != 2:
        raise InputError(f"Say with pairs= which of {listing(names)} are correlated.")
    return pairs or [(names[0], names[1])]


@dataclass(frozen=True)
class Correlated:
    """Every pair has the same correlation; all else is independent."""

    margins: Mapping[str, Margin]
    measure: str
    value: float
    pairs: Pairs

    @classmethod
    def of(
        cls,
        margins: Mapping[str, MarginLike],
        given: Mapping[str, float | None],
        pairs: Pairs | None,
    ) -> Correlated:
        """`given` maps each of MEASURES to a value or None."""
        independent = independent_model(margins)
        names = independent.names
        stated = {measure: value for measure, value in given.items() if value is not None}
        if len(stated) != 1:
            raise InputError("Give exactly one of pearson, tau and spearman.")
        ((measure, value),) = stated.items()
        pairs = _strength_pairs(names) if pairs is None else pairs
        paired = [name for pair in pairs for name in pair]
        each_once = len(set(paired) & set(names)) == len(paired)
        if {len(pair) for pair in pairs} != {2} or not each_once:
            raise InputError(f"pairs must be twos of {listing(names)}, each once; got {pairs!r}.")
        return cls(independent.margins, measure, parameter(measure, value, -1, 1), pairs)

    def members(self, family: Copula) -> list[Copula]:
        """For each pair, the member of `family` that has the correlation."""
        if not isinstance(family, Family):
            return [Independence() for _ in self.pairs]
        kind, fixed = type(family), {"rotation": family.rotation, **family.fixed_parameters}
        if self.measure == "pearson":
            pairs = ([self.margins[name] for name in pair] for pair in self.pairs)
            return [kind.from_pearson(self.value, pair, **fixed) for pair in pairs]
        invert = kind.from_tau if self.measure == "tau" else kind.from_spearman
        return [invert(self.value, **fixed)] * len(self.pairs)

    def model(self, members: Sequence[Copula], simulated: bool = False) -> JointDistribution:
        names = list(self.margins)
        groups = [[names.index(name) for name in pair] for pair in self.pairs]
        alone = [k for k in range(len(names)) if all(k not in group for group in groups)]
        if alone:
            members, groups = [*members, Independence(len(alone))], [*groups, alone]
        copula = IndependentBlocks(members, groups).select(range(len(names)))
        return JointDistribution(self.margins, copula, simulated=simulated)


def mixed(members: Mapping[str, Sequence[Copula]], weights: Mapping[str, float]) -> list[Copula]:
    """For each pair, the mixture of the candidates' members."""
    unreachable = [name for name, weight in weights.items() if name not in members and weight]
    if unreachable:
        raise InputError(
            f"There are weights for {listing(unreachable)}, but the candidates that can reach this "
            f"correlation are {listing(members)}."
        )
    shares = [weights.get(name, 0.0) for name in members]
    return [Mixture(parts, shares) for parts in zip(*members.values(), strict=True)]
