"""BiCopDeriv, BiCopDeriv2 and BiCopGofTest beside live VineCopula."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pycopgeo.r import style as s

U = np.random.default_rng(1).uniform(0.005, 0.995, (40, 2))


@pytest.fixture(scope="module")
def in_vinecopula(in_r, need):
    need(in_r("requireNamespace('VineCopula', quietly = TRUE)").all(), "R's VineCopula package")
    return lambda code, **arrays: in_r(code.replace("BiCop", "VineCopula::BiCop"), **arrays)


@pytest.mark.parametrize(
    "stated",
    [
        *((1, 0.95, 0), (1, 0, 0), (2, -0.5, 4.5), (3, 0.01, 0), (3, 12, 0), (4, 1, 0), (4, 9, 0)),
        *((5, -20, 0), (6, 3, 0), (13, 2, 0), (23, -2, 0), (24, -1.5, 0), (36, -2, 0)),
    ],
    ids=str,
)
def test_derivatives_of_the_density_are_rs(in_vinecopula, stated):
    family, par, par2 = stated
    first = ["par", "u1", "u2", *["par2"] * (family == 2)]
    mixed = ["par1u1", "par1u2", *["par1par2", "par2u1", "par2u2"] * (family == 2)]
    for name, derivs in (("BiCopDeriv", first), ("BiCopDeriv2", first + mixed)):
        for deriv in derivs:
            code = f"{name}(u[, 1], u[, 2], {family}, {par}, {par2}, '{deriv}')"
            if (name, deriv) == ("BiCopDeriv2", "par") and family > 20:
                # R's is not the slope of its own first derivative.
                slope = f"BiCopDeriv(u[, 1], u[, 2], {family}, {par} + h)"
                code = f"drop(numDeriv::jacobian(function(h) {slope}, 0))"
            ours = getattr(s, name)(*U.T, *stated, deriv)
            assert_allclose(ours, in_vinecopula(code, u=U), 1e-6, 1e-6, err_msg=code)


@pytest.mark.parametrize(
    "stated",
    [
        *((1, 0.5, 0), (3, 2, 0), (4, 2, 0), (5, -4, 0), (7, 1, 1.5), (8, 1.5, 1.5), (9, 1.5, 1)),
        *((10, 3, 0.7), (23, -2, 0), (14, 2, 0), (34, -2, 0)),
    ],
    ids=str,
)
def test_kendalls_test_gives_rs_statistics_and_p_values(in_vinecopula, stated):
    count = 0 if stated[0] == 1 else 6  # R needs seconds for each of the Gaussian's replicates
    theirs = in_vinecopula(
        f"""set.seed(1); x <- BiCopSim{(80, *stated)}
        test <- BiCopGofTest(x[, 1], x[, 2], {stated[0]}, method = 'kendall', B = {count})
        c(unlist(test), runif(1))"""
    )
    s.set_seed(1)
    test = s.BiCopGofTest(*s.BiCopSim(80, *stated).T, stated[0], method="kendall", B=count)
    assert_allclose([*dict(test).values(), *s.runif(1)], theirs, rtol=1e-3)
