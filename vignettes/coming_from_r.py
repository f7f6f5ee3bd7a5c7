# %% [markdown]
# # Coming from R
#
# The workflow of fitdistrplus and copula, in R's spellings and in pycopgeo's, checked against R.
#
# > The tests are the **simulated** set `example`. Only the last two sections need R; without it
# > they say so, and the rest runs as it is.

# %% tags=["hide-input"]
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

import pycopgeo as pg
from pycopgeo.r.style import (
    claytonCopula,
    dCopula,
    fitCopula,
    fitdist,
    gofstat,
    mvdc,
    pobs,
    rMvdc,
    rotCopula,
    set_seed,
)

pd.options.display.max_colwidth = None

# %% [markdown]
# ## Margins
#
# `pycopgeo.r.style` keeps R's names, arguments and defaults. `$` and `@` become a dot.
#
# ```r
# f_c <- fitdist(data$c, "weibull")
# f_phi <- fitdist(data$phi, "norm")
# gofstat(f_c)
# ```

# %%
data = pg.datasets.load("example")
f_c = fitdist(data.c, "weibull")
f_phi = fitdist(data.phi, "norm")
display(f_c, gofstat(f_c))

# %% [markdown]
# ## The copula
#
# Clayton's copula is turned to negative dependence by flipping the second variable.
#
# ```r
# family <- rotCopula(claytonCopula(), flip = c(FALSE, TRUE))
# u <- pobs(data)
# k <- fitCopula(family, u, method = "mpl")
# ```

# %%
family = rotCopula(claytonCopula(), flip=[False, True])
u = pobs(data)
k = fitCopula(family, u, method="mpl")
display(k)

# %% [markdown]
# Your R may print another estimate. In copula 1.1-6 the default optimiser often stays at its
# start, the inverse of Kendall's τ, and reports convergence. The likelihood shows which of the two
# is the maximum. In R, `optim.method = "Brent"` with `lower` and `upper` finds it.


# %% tags=["hide-input"]
def loglik(theta: float) -> float:
    return float(np.sum(dCopula(u, rotCopula(claytonCopula(theta), [False, True]), log=True)))


start = fitCopula(family, u, method="itau")
thetas = np.linspace(0.05, 2.5, 60)
figure, ax = plt.subplots(figsize=(7, 3.8), layout="constrained")
ax.plot(thetas, [loglik(theta) for theta in thetas], color="grey")
for name, result, marker in (("R's start", start, "s"), ("the maximum", k, "o")):
    theta = result.result.theta
    ax.plot(theta, loglik(theta), marker, label=f"{name}, θ = {theta:.3f}")
ax.set(xlabel="Clayton's θ", ylabel="log-likelihood", title="simulated data")
ax.legend()
plt.show()

# %% [markdown]
# ## The joint distribution
#
# After `set_seed(1)` the draws are the very numbers that R draws from this model after
# `set.seed(1)`. `named` gives pycopgeo's own model, from which a probability of failure is one call
# away.
#
# ```r
# joint <- mvdc(k@copula, c("weibull", "norm"),
#               list(as.list(f_c$estimate), as.list(f_phi$estimate)))
# set.seed(1); x <- rMvdc(50000, joint)
# ```

# %%
joint = mvdc(k.copula, ["weibull", "norm"], [f_c.estimate, f_phi.estimate])
set_seed(1)
x = rMvdc(50_000, joint)
print(x[:3])
model = joint.named("c", "phi")

slope = pg.structures.InfiniteSlope(height=5, angle=33, unit_weight=18)
print(f"Pf by counting draws: {np.mean(slope.factor_of_safety(c=x[:, 0], phi=x[:, 1]) < 1):.4f}")
print(f"Pf by integration:    {pg.failure_probability(slope, model).pf:.4f}")

# %% [markdown]
# ## The same in one call
#
# `pg.fit` does those steps for every candidate and ranks them. Held to the same families, it gives
# the same estimates. Mind the defaults: `fitCopula` works on ranks (`"mpl"`), and `pg.fit` on the
# fitted margins (`"ifm"`, inference functions for margins). `clayton270` is the rotation above:
# Clayton's copula with its second variable reflected.

# %%
same = pg.fit(
    data, method="mpl", margins={"c": "weibull", "phi": "normal"}, candidates="clayton270"
)

# %% tags=["hide-input"]
spellings = {
    name: {**each.margins["c"].params, **each.margins["phi"].params, "theta": each.copula.theta}
    for name, each in (("R's spellings", model), ("pg.fit", same.model))
}
display(pd.DataFrame(spellings).round(4))

# %%
fit = pg.fit(data, method="mpl", candidates="wu2015")
display(fit.copulas)

# %% [markdown]
# ## A script for R
#
# `pg.r.script` writes R source that redoes the fit from the data. Writing it needs no R.

# %%
script = pg.r.script(fit).splitlines()
print(*script[:14], f"... ({len(script)} lines in all)", sep="\n")

# %% [markdown]
# ## The cross-check
#
# `pg.r.crosscheck` has R compute every estimate, error and statistic of the fit, and gives each a
# verdict. Where estimates differ, R's own likelihood decides. The rows shown are the copulas' θ,
# and the model's seeded draws at the point where they differ most from R's.
#
# ```python
# check = pg.r.crosscheck(fit)
# print(check.counts, check.table, check.conclusion)
# ```

# %% tags=["remove-input"]
status = pg.r.status()
if status.ok:
    check = pg.r.crosscheck(fit)
    display(pd.Series(check.counts, name="rows").to_frame())
    rows = check.table[check.table.quantity.str.contains(": theta$|: draws of")]
    display(rows.drop(columns="difference").set_index("quantity"))
    print(check.conclusion)
    assert check.ok, "R contradicts pycopgeo"
else:
    print("Skipped: this needs R and its packages.")
    display(status)

# %% [markdown]
# ## Carrying a model to R and back
#
# `to_r` saves an `mvdc` for `readRDS`, and `from_r` reads one.
#
# ```python
# pg.r.to_r(model, "model.rds")
# pg.r.from_r("model.rds", names=["c", "phi"])
# ```

# %% tags=["remove-input"]
if status.ok:
    with tempfile.TemporaryDirectory() as folder:
        pg.r.to_r(model, Path(folder) / "model.rds")
        display(pg.r.from_r(Path(folder) / "model.rds", names=["c", "phi"]))
else:
    print("Skipped: this needs R with its copula and fitdistrplus packages.")
