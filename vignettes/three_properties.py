# %% [markdown]
# # Three properties of one soil
#
# A script for R's VineCopula, ported line by line, and then carried on to a probability of failure.
#
# > The tests are **simulated**. This page needs the extra `vines`, and no R.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

import pycopgeo as pg
from pycopgeo.r.style import (
    BiCopIndTest,
    BiCopSelect,
    C2RVine,
    RVineSim,
    RVineStructureSelect,
    pobs,
    set_seed,
)

pd.options.display.max_colwidth = None

# %% [markdown]
# ## The tests
#
# A soil has a cohesion c, a friction angle φ and a unit weight. In this one, loose samples are weak
# in friction, so low values of φ and of the unit weight come together, as in Clayton's copula
# (family 3). Cohesion falls as φ rises, by Frank's copula (family 5). A vine lets each pair have
# its own family.
#
# ```r
# library(VineCopula)
# truth <- C2RVine(order = c(2, 1, 3), family = c(5, 3, 0), par = c(-3, 3, 0))
# set.seed(1)
# p <- RVineSim(150, truth)
# data <- data.frame(c = qlnorm(p[, 1], 2, 0.2), phi = qnorm(p[, 2], 32, 3),
#                    unit_weight = qnorm(p[, 3], 19, 1))
# ```
#
# After `set_seed`, the draws are R's own.

# %%
truth = C2RVine(order=[2, 1, 3], family=[5, 3, 0], par=[-3, 3, 0])
set_seed(1)
p = RVineSim(150, truth)
margins = {
    "c": pg.margins.LogNormal(2, 0.2),
    "phi": pg.margins.Normal(32, 3),
    "unit_weight": pg.margins.Normal(19, 1),
}
data = pd.DataFrame({name: m.ppf(p[:, k]) for k, (name, m) in enumerate(margins.items())})
data.attrs["simulated"] = True
data.head(3)

# %% [markdown]
# ## One pair, and then the vine
#
# ```r
# u <- pobs(data)
# BiCopIndTest(u[, 2], u[, 3])$p.value
# summary(BiCopSelect(u[, 2], u[, 3], selectioncrit = "BIC"))
# vine <- RVineStructureSelect(u, selectioncrit = "BIC")
# summary(vine)
# ```
#
# Only the columns' numbers change, since arrays count from 0.

# %%
u = np.asarray(pobs(data))
print(BiCopIndTest(u[:, 1], u[:, 2]).p_value)
display(BiCopSelect(u[:, 1], u[:, 2], selectioncrit="BIC"))
vine = RVineStructureSelect(pd.DataFrame(u, columns=data.columns), selectioncrit="BIC")
display(vine)

# %% [markdown]
# The lower tail is found, though not under its true name: 150 tests cannot tell Clayton's copula
# from the other families that have such a tail.
#
# ## The same in one call
#
# `pg.fit` chooses the margins too, and ranks the vine beside the copulas that give every pair the
# same family.

# %%
fit = pg.fit(data, candidates=["vine", "gaussian", "t"])
display(fit.copulas, fit.copulas["vine"])

# %% [markdown]
# In the ranks, φ and the unit weight draw together at the lower left, and spread out at the upper
# right. A Gaussian copula has the two corners alike.

# %%
ranks = pd.DataFrame(u, columns=data.columns)
axes = ranks.plot.scatter("phi", "unit_weight", figsize=(4.5, 4.5))
axes.set(xlabel="Rank of φ", ylabel="Rank of the unit weight", title="150 simulated tests")
plt.show()

# %% [markdown]
# ## What it changes
#
# A footing's bearing capacity rises with both φ and the unit weight, so it fails where both are
# low. That is the corner in which the vine and the Gaussian copula differ most. The limit state
# here is the bearing capacity of a strip 2 m wide and 1 m deep, less a pressure of 480 kPa.


# %%
def spare_capacity(c, phi, unit_weight):
    friction = np.tan(np.radians(phi))
    n_q = np.exp(np.pi * friction) * np.tan(np.radians(45 + phi / 2)) ** 2
    n_c, n_gamma = (n_q - 1) / friction, 2 * (n_q - 1) * friction
    return c * n_c + unit_weight * (n_q + n_gamma) - 480


models = {
    "the true model": pg.JointDistribution(margins, truth.copula),
    "the fitted vine": pg.JointDistribution(margins, fit.copulas["vine"].copula),
    "the fitted Gaussian copula": pg.JointDistribution(margins, fit.copulas["gaussian"].copula),
}
pd.DataFrame(
    {
        name: {
            "P(phi and unit weight both in their lowest 1%)": model.copula.cdf([1, 0.01, 0.01]),
            "Pf": pg.failure_probability(spare_capacity, model, rng=1).pf,
        }
        for name, model in models.items()
    }
)

# %% [markdown]
# All three have the true margins, so they differ only by their copulas. The Gaussian copula makes
# the joint extreme half as likely as it is. Pf moves by less, since φ alone decides most failures.
# [Vines](../docs/vines.md) says how many tests it takes for a vine to pay.
