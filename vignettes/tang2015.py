# %% [markdown]
# # Tang et al. (2015): when only a correlation is known
#
# How far the probability of failure moves between copulas that share margins and a correlation.
#
# Tang, Li, Zhou and Phoon, *Copula-based approaches for evaluating slope reliability under
# incomplete probability information*. The paper's examples need no test data. Columns marked
# `printed` are its numbers; all others are computed here.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from scipy.optimize import brentq

import pycopgeo as pg
from pycopgeo.margins import LogNormal

pd.options.display.float_format = "{:.4g}".format

# %% [markdown]
# ## The slope
#
# It is an infinite slope with lognormal strengths. FS is its factor of safety, and Pf the
# probability that FS is below 1.

# %%
slope = pg.structures.InfiniteSlope(height=5, angle=30, unit_weight=17)
means = {"c": 11, "tan_phi": 0.5774}
margins = {
    "c": LogNormal.from_moments(means["c"], cov=0.4),
    "tan_phi": LogNormal.from_moments(means["tan_phi"], cov=0.2),
}
PRINTED_WEIGHTS = {"gaussian": 0.3783, "plackett": 0.0794, "frank": 0.3452, "no16": 0.1971}
print(f"FS at the means: {slope.factor_of_safety(**means):.3f} (printed 1.30)")

# %% [markdown]
# ## Four copulas, one correlation (Fig. 1)
#
# Each θ is solved so that Pearson's ρ is −0.5. The *global dispersion* r is the largest Pf over the
# least. A copula's *local dispersion* is the greatest factor between its Pf and another's. The
# mixture's printed weights come from resampling tests that the paper does not list, so we take them
# as given; `pg.bootstrap_selection` finds such weights for your own tests.

# %%
base = pg.compare_copulas(slope, margins, pearson=-0.5, weights=PRINTED_WEIGHTS)
display(base)
pg.report.plot_contours(base, slope, copulas=list(PRINTED_WEIGHTS))
plt.show()

# %% [markdown]
# ## The four sweeps (Figs. 3 to 5)
#
# The slope is made safer in four ways: a shallower slip, a flatter face, COVs divided by λ, and a
# stronger correlation. The left panels show β = −Φ⁻¹(Pf), where the paper shows Pf.


# %% tags=["hide-input"]
def value_for(name: str, fs: float) -> float:
    """The height or angle at which the slope has this FS at the means."""
    return brentq(lambda x: slope.with_inputs(**{name: x}).factor_of_safety(**means) - fs, 1, 35)


ranges = {
    "height": [5, *(value_for("height", fs) for fs in (1.4, 1.5, 1.6)), 2.14],
    "angle": [30, *(value_for("angle", fs) for fs in (1.4, 1.5, 1.6)), 23.27],
    "cov_divisor": [1, 1.4, 1.8, 2.2, 2.6],
    "pearson": [-0.5, -0.6, -0.7, -0.8, -0.88],
}

# %%
sweeps = {}
figure, axes = plt.subplots(4, 2, figsize=(10, 15), layout="constrained")
for (name, values), (left, right) in zip(ranges.items(), axes, strict=True):
    fixed = {} if name == "pearson" else {"pearson": -0.5}
    sweeps[name] = pg.reliability.sweep(
        slope, margins, {name: values}, weights=PRINTED_WEIGHTS, **fixed
    )
    pg.report.plot_sweep(sweeps[name], ax=left)
    pg.report.plot_dispersion(sweeps[name], ax=right)
plt.show()

# %% [markdown]
# ## Table 2: local dispersions
#
# The Nataf model is the Gaussian copula. Approach 1 takes the largest Pf; its printed row equals
# Nataf's, and both equal r. Approach 2 takes the copula of least local dispersion: the paper uses
# Plackett's in the first three sweeps and Frank's in the last, and so does this table. Approach 3
# is the mixture.

# %% tags=["hide-input"]
PRINTED_TABLE_2 = {  # Nataf, approach 2 and approach 3, at each sweep's start, middle and end
    "height": [(2.02, 1.61, 1.56), (25.67, 6.06, 6.83), (382.45, 19.95, 81.33)],
    "angle": [(2.02, 1.61, 1.56), (19.08, 5.56, 5.39), (299.77, 20.39, 64.32)],
    "cov_divisor": [(2.02, 1.61, 1.56), (72.60, 11.32, 16.92), (1.26e4, 1.05e2, 2.52e3)],
    "pearson": [(2.02, 1.67, 1.56), (5.42, 2.36, 2.45), (4.21e4, 6.72e3, 1.16e4)],
}
rows = {}
for name, printed in PRINTED_TABLE_2.items():
    local = sweeps[name].pivot(index=name, columns="copula", values="local_dispersion")
    second = "frank" if name == "pearson" else "plackett"
    approaches = {"Nataf": "gaussian", "approach 2": second, "approach 3": "mixture"}
    for value, numbers in zip(ranges[name][::2], printed, strict=True):
        row = rows[name, f"{value:.4g}"] = {}
        for (approach, copula), number in zip(approaches.items(), numbers, strict=True):
            row[approach, "printed"] = number
            row[approach, "ours"] = local.loc[value, copula]
table_2 = pd.DataFrame(rows).T
display(table_2)

ratio = table_2.xs("printed", axis=1, level=1) / table_2.xs("ours", axis=1, level=1)
print(f"Printed over ours runs from {ratio.min(axis=None):.2f} to {ratio.max(axis=None):.2f}.")

# %% [markdown]
# Every entry has the printed order of magnitude, and at λ = 2.6 the Nataf and mixture entries
# agree within half a percent. Most others do not agree in the second digit. The paper's text gives
# no Pf, so we cannot trace the cause, but we can test both sides. Plain simulation, which shares
# only the model with our integration, gives our r for the base case. And no local dispersion can
# lie below √r, yet one printed entry does.

# %%
trials = pg.compare_copulas(slope, margins, pearson=-0.5, method="mc", n=1_000_000, rng=1)
print(f"Base case: r = {base.global_dispersion:.3f} by integration,", end=" ")
print(f"{trials.global_dispersion:.3f} by simulation, 2.02 printed.")

# %% tags=["hide-input"]
least = np.sqrt(table_2["Nataf", "printed"])
for case in table_2.index[table_2["approach 2", "printed"] < least]:
    number = table_2.loc[case, ("approach 2", "printed")]
    print(f"At {' = '.join(case)} approach 2 is printed as {number:g}, but √r = {least[case]:.0f}.")

# %% [markdown]
# ## The conclusions, on the infinite slope
#
# Each is counted over the points of the four sweeps.

# %% tags=["hide-input"]
points = pd.concat(
    {
        name: table.pivot(index=name, columns="copula", values="pf").loc[ranges[name]]
        for name, table in sweeps.items()
    }
)
pf = points[list(PRINTED_WEIGHTS)]
high, low = pf.max(axis=1), pf.min(axis=1)
r = high / low
local = np.maximum(points.rdiv(high, axis=0), points.div(low, axis=0))
least_dispersed = local[pf.columns].idxmin(axis=1)
claims = {
    "The Gaussian copula gives the least Pf": pf.idxmin(axis=1) == "gaussian",
    "No. 16 gives the largest Pf": pf.idxmax(axis=1) == "no16",
    "r exceeds 1.5": r > 1.5,
    "r grows with each step to a safer slope": r.groupby(level=0).diff().dropna() > 0,
    "r exceeds 10 where the Gaussian Pf is below 0.001": r[pf.gaussian < 1e-3] > 10,
    "r is at most 10 where it is above 0.001": r[pf.gaussian > 1e-3] <= 10,
    "Plackett's is least dispersed (H, α, λ)": least_dispersed.drop("pearson") == "plackett",
    "Frank's is least dispersed (ρ)": least_dispersed["pearson"] == "frank",
    "The mixture is less dispersed than Nataf": local.mixture < local.gaussian,
}
display(pd.DataFrame({k: {"holds at": v.sum(), "of": len(v)} for k, v in claims.items()}).T)
assert [bool(v.all()) for v in claims.values()].count(False) == 2  # the two named below
shortfall = (high / points.mixture).max()
print(f"The mixture's Pf is up to {shortfall:.1f} times below the largest candidate's.")

# %% [markdown]
# The main conclusions hold at every point: the Gaussian copula is the least cautious of the four,
# No. 16 the most, and the gap widens as the slope gets safer. Two details do not. At one point r
# passes 10 before Pf falls to 0.001, and Frank's copula is not the least dispersed all along the
# sweep of ρ.
#
# Approaches 2 and 3 lower the local dispersion because they lie between the extremes. That need not
# bring them nearer the true Pf: if No. 16 is the true copula, both are on the unsafe side.
#
# ## Five materials (Table 3, Figs. 6 to 9)
#
# > **The section is our own.** The paper gives the Jinping section only as a drawing, which we do
# > not have. Ours has Table 3's five materials and was drawn to give about the printed FS. Its
# > probabilities say nothing about the real slope, and cannot confirm or refute the paper's.

# %%
case = pg.io.load_case("residual_thrust")
slide, strengths = case.limit_state, case.model.margins
at_means = slide.factor_of_safety(**{name: each.moments()[0] for name, each in strengths.items()})
print(f"FS at the means: {at_means:.3f} (printed, for the real section, 1.18)")
pg.report.plot_section(slide)
plt.show()

# %% [markdown]
# Each material's c and tan φ share a copula, and the materials are independent. With ten variables
# we use importance sampling, which reaches probabilities that the paper's 10⁷ plain trials cannot.

# %%
options = {"method": "importance", "n": 10_000, "rng": 1}
over = {"cov_divisor": [1, 1.3, 1.6], "pearson": [-0.2, -0.5, -0.7, -0.9]}
figure, axes = plt.subplots(2, 2, figsize=(10, 8), layout="constrained")
for (name, values), (left, right) in zip(over.items(), axes, strict=True):
    fixed = {} if name == "pearson" else {"pearson": -0.5}
    table = pg.reliability.sweep(slide, strengths, {name: values}, **fixed, **options)
    pg.report.plot_sweep(table, ax=left)
    pg.report.plot_dispersion(table, ax=right)
    by_copula = table.pivot(index=name, columns="copula", values="pf").loc[values]
    display(by_copula.assign(r=by_copula.max(axis=1) / by_copula.min(axis=1)))
plt.show()

# %% [markdown]
# As in the paper, the Gaussian copula gives the least Pf and No. 16 the largest. The paper finds r
# mostly below 10, and falling again at ρ = −0.9. On our section r is mostly far above 10 and still
# rising there, so those two findings do not carry over to other slopes.
