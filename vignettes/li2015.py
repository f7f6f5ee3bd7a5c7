# %% [markdown]
# # Li et al. (2015): structures that fail in several ways
#
# How the copula acts on each failure mode of a retaining wall and a rock wedge, and on the whole.
#
# Li, Zhang, Tang, Zhou, Li, Zhou and Phoon, *Bivariate distribution of shear strength parameters
# using copulas and its impact on geotechnical system reliability*, Computers and Geotechnics 68,
# 184–195.
#
# > **We have only the paper's first pages**: its abstract, introduction and Table 1. Its
# > structures, inputs and results are not among them, so there is no printed Pf to set beside ours.
# > We test the abstract's claims on the wall and the wedge that ship with pycopgeo.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from scipy.stats import multivariate_normal, norm

import pycopgeo as pg
from pycopgeo.margins import LogNormal, Normal
from pycopgeo.reliability import Comparison, System

pd.options.display.float_format = "{:.4g}".format

# %%
wall_case, wedge_case = pg.io.load_case("retaining_wall"), pg.io.load_case("rock_wedge")
wall, soil = wall_case.limit_state, wall_case.model.margins
wedge, joints = wedge_case.limit_state, wedge_case.model.margins

figure, axes = plt.subplots(1, 2, figsize=(10, 4.8), layout="constrained")
pg.report.plot_section(wall, ax=axes[0])
pg.report.plot_section(wedge, ax=axes[1])
plt.show()

# %% [markdown]
# ## Table 1: the four copulas
#
# The table holds formulas. We evaluate them as printed, at each θ that gives the wall's soil a
# Pearson correlation of −0.5, and compare them with pycopgeo's on a grid.

# %%
on_wall = pg.compare_copulas(wall, soil, pearson=-0.5)


# %% tags=["hide-input"]
def printed_cdf(family: str, theta: float, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    if family == "gaussian":
        scores = norm.ppf(np.column_stack([u, v]))
        return multivariate_normal(cov=[[1, theta], [theta, 1]], seed=1).cdf(scores)
    if family == "plackett":
        s = 1 + (theta - 1) * (u + v)
        return (s - np.sqrt(s**2 - 4 * u * v * theta * (theta - 1))) / (2 * (theta - 1))
    if family == "frank":
        return -np.log1p(np.expm1(-theta * u) * np.expm1(-theta * v) / np.expm1(-theta)) / theta
    s = u + v - 1 - theta * (1 / u + 1 / v - 1)
    return (s + np.sqrt(s**2 + 4 * theta)) / 2


grid = np.reshape(np.meshgrid(*2 * [np.linspace(0.05, 0.95, 7)]), (2, -1))
for family, model in on_wall.models.items():
    theta = model.copula.theta
    error = np.abs(model.copula.cdf(grid.T) - printed_cdf(family, theta, *grid)).max()
    print(f"{family:<9} θ = {theta:7.4f}   agrees within 1e-5: {error < 1e-5}")

# %% [markdown]
# ## The retaining wall
#
# The wall fails if it slides, overturns or exceeds the bearing capacity: a series system. The
# strength of the soil under it is random. Overturning does not depend on that soil and never
# occurs, so the table leaves it out. The last column is the largest Pf over the least.


# %% tags=["hide-input"]
def by_mode(comparison: Comparison) -> pd.DataFrame:
    """Pf of the system, and of each mode that was seen to fail under every copula."""
    columns = {}
    for name, result in comparison.results.items():
        modes = result.system.table.set_index("mode")
        columns[name] = {**modes.pf.mask(modes.upper_bound), "system": result.pf}
    table = pd.DataFrame(columns).dropna()
    return table.assign(dispersion=table.max(axis=1) / table.min(axis=1))


print("FS at the means:", end=" ")
fs = wall.factors_of_safety(**{name: margin.moments()[0] for name, margin in soil.items()})
print(", ".join(f"{mode} {value:.2f}" for mode, value in fs.items()))

# %%
wall_table = by_mode(on_wall)
display(wall_table)
pg.report.plot_contours(on_wall, wall)
plt.show()

# %% [markdown]
# The copula changes the Pf of bearing, the rarer mode, by orders of magnitude. The system does not
# feel that, since a soil too weak to bear the wall also lets it slide.
#
# The paper simulates. With two variables we can integrate instead; the two agree:

# %%
simulated = pg.compare_copulas(wall, soil, pearson=-0.5, method="mc", n=500_000, rng=1)
rows = {
    name: [on_wall.results[name].pf, result.pf, *result.interval]
    for name, result in simulated.results.items()
}
display(pd.DataFrame(rows, index=["integration", "simulation", "95% low", "95% high"]).T)

# %% [markdown]
# A longer heel makes the wall safer. Once failure is rare, the copulas draw apart quickly:

# %%
heels = pg.reliability.sweep(wall, soil, {"heel": [1.8, 2.2, 2.6, 3.0, 3.4, 3.8]}, pearson=-0.5)
figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
pg.report.plot_sweep(heels, ax=axes[0])
pg.report.plot_dispersion(heels, ax=axes[1])
plt.show()

# %% [markdown]
# ## The rock wedge
#
# The loads decide how a wedge can move: on both joints, on either one, or off both. Under the
# shipped wedge's fixed loads only the first is possible. With random water pressures, to which we
# give a large COV for illustration, all four are.

# %%
fixed_water = by_mode(pg.compare_copulas(wedge, joints, pearson=-0.5))
water = {
    "water_pressure1": LogNormal.from_moments(wedge.water_pressure1, cov=0.6),
    "water_pressure2": LogNormal.from_moments(wedge.water_pressure2, cov=0.6),
}
on_wedge = pg.compare_copulas(
    wedge, {**joints, **water}, pearson=-0.5, method="mc", n=300_000, rng=1
)
random_water = by_mode(on_wedge)
display(pd.concat({"fixed water": fixed_water, "random water": random_water}))

# %% [markdown]
# With random water, most failures come from pressures that lift the wedge off a joint, and the
# copula hardly affects those. It still moves sliding on both joints, but the system much less.
# Loss of contact does not depend on strength at all: its row differs only by sampling error.
#
# ## From the modes to the system
#
# The abstract separates two steps. The copula sets each mode's Pf; the system's Pf then follows
# from those and from the correlations between the modes alone. To test the second step on the wall,
# we keep only each mode's β and the modes' correlation, and rebuild the system from two correlated
# normal variables. The wedge's modes exclude each other, so their probabilities should add.

# %%
rows = {}
for name, result in on_wall.results.items():
    beta = result.system.table.set_index("mode").beta
    correlation = result.system.correlation.loc["sliding", "bearing"]
    stand_in = pg.JointDistribution(
        {"sliding": Normal(beta["sliding"], 1), "bearing": Normal(beta["bearing"], 1)},
        pg.copulas.Gaussian(correlation),
    )
    series = System.series({"sliding": lambda sliding: sliding, "bearing": lambda bearing: bearing})
    rows[name] = {
        ("wall", "correlation"): correlation,
        ("wall", "rebuilt Pf"): pg.failure_probability(series, stand_in).pf,
        ("wall", "Pf"): result.pf,
        ("wedge", "sum of the modes"): random_water[name].drop("system").sum(),
        ("wedge", "Pf"): on_wedge.results[name].pf,
    }
rebuilt = pd.DataFrame(rows).T
display(rebuilt)

# %% [markdown]
# ## The abstract's claims
#
# We call an effect significant if the dispersion exceeds 1.5, the limit that Tang et al. (2015)
# use for a quantitative estimate.

# %% tags=["hide-input"]
cases = {"wall": wall_table, "wedge, fixed water": fixed_water, "wedge, random water": random_water}
findings = pd.DataFrame(
    {
        "the system's dispersion": table.dispersion["system"],
        "significant": table.dispersion["system"] > 1.5,
        "the largest of a mode": table.dispersion.drop("system").max(),
    }
    for table in cases.values()
).set_axis(list(cases))
display(findings)
assert list(findings.significant) == [True, True, False]
error = (rebuilt["wall", "rebuilt Pf"] / rebuilt["wall", "Pf"] - 1).abs().max()
print(f"The modes' betas and correlation give the wall's Pf within {error:.1%}.")

# %% [markdown]
# - **Margins and a correlation do not settle a system's Pf.** This holds for the wall and for the
#   wedge under fixed loads. It need not where another input governs failure, as water does here.
# - **The effect on a mode is not the effect on the system.** This holds: the system's dispersion
#   follows that of its likeliest modes, and can be far below that of a rare one.
# - **The modes' reliabilities and correlations give the system's.** This holds closely here, but
#   the test is mild: one of the wall's modes dominates, and the wedge's never occur together.
