# %% [markdown]
# # Yang et al. (2009): a reliability index from a few runs
#
# Weighting a few dozen runs of an expensive model, and how far the result can be trusted.
#
# Yang, Li and Dai, *Reliability analysis method for slope stability based on sample weight*. The
# paper analyses a block of the Baihetan left bank by finite elements, for eight cohesions and four
# friction coefficients of its base. We cannot rerun that model, so its factors of safety (FS) are
# taken as printed. Names and columns marked `printed` are the paper's; all else is computed here.

# %% tags=["hide-input"]
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from scipy.stats import norm

import pycopgeo as pg
from pycopgeo import inference
from pycopgeo.margins import Normal

pd.options.display.float_format = "{:.4g}".format

PRINTED_VALUES = {
    "c": [48.8, 50.4, 48.0, 51.1, 52.4, 49.0, 51.3, 51.9],
    "tan_phi": [0.3569, 0.3461, 0.3652, 0.3376],
}
PRINTED_WEIGHTS = {
    "c": [0.0913, 0.1105, 0.2200, 0.0908, 0.2153, 0.0386, 0.1050, 0.1285],
    "tan_phi": [0.2743, 0.2040, 0.2083, 0.3134],
}
PRINTED_RUNS = pd.DataFrame({
    "weight": [69, 29, 12, 35, 28, 33, 40, 67, 45, 19, 8, 23, 19, 21, 26, 44,
               60, 25, 11, 30, 25, 29, 35, 59, 46, 19, 8, 23, 19, 22, 27, 45],
    "fs": [904, 911, 939, 975, 995, 1012, 1019, 1030, 1046, 1060, 1096, 1111, 1120, 1124, 1130,
           1132, 1134, 1154, 1162, 1172, 1184, 1196, 1206, 1209, 1214, 1223, 1240, 1268, 1276,
           1286, 1312, 1321],
}) / 1000  # fmt: skip

# %% [markdown]
# ## Table 1: the weights of the values
#
# By Eqs. 1 and 2, a value weighs as the probability between it and the next lower one. The printed
# weights do not follow from that rule and the stated distributions, and the paper gives no other
# source for them. So `plan_runs` takes either weights or distributions.

# %%
margins = {"c": Normal(50, 1.5), "tan_phi": Normal(0.35, 0.021)}  # c in kPa; the paper has MPa
table_1 = pd.concat(
    {
        name: pd.DataFrame(
            {"printed": PRINTED_WEIGHTS[name], "ours": inference.sample_weights(margin, values)},
            index=[f"{value:g}" for value in values],
        ).sort_index()
        for (name, margin), values in zip(margins.items(), PRINTED_VALUES.values(), strict=True)
    }
)
display(table_1)

# %% [markdown]
# The counts, eight and four, come from a t-test on measurements that the paper does not list
# (Eq. 4), so we cannot repeat it. `inference.least_sample_size` does that test on yours.
#
# ## Table 2: the weights of the runs
#
# A run weighs as the product of its values' weights (Eq. 3). The table is sorted by FS and does not
# say which run is which, so we compare the sorted weights. They agree to the printed rounding.

# %%
plan = inference.plan_runs(PRINTED_VALUES, PRINTED_WEIGHTS)
weights = pd.DataFrame({"printed": np.sort(PRINTED_RUNS.weight), "ours": np.sort(plan.weight)})
display(weights.round(4).T.iloc[:, ::3])  # every third
print(f"Largest difference: {(weights.printed - weights.ours).abs().max():.5f}")
print(f"The printed weights add up to {PRINTED_RUNS.weight.sum():.3f}.")

# %% [markdown]
# ## The reliability index
#
# β = (mean FS − 1) / sd. Eq. 5 weights the mean, but Eq. 6 leaves the weights out of the standard
# deviation. `beta_from_runs` gives that form to the letter, and the fully weighted one.

# %%
runs = inference.beta_from_runs(PRINTED_RUNS)

# %% tags=["hide-input"]
moments = pd.DataFrame(
    {
        "printed": [1.129, 0.123, 1.05, 0.147],
        "Eqs. 5 to 7": [runs.yang_mean, runs.yang_sd, runs.yang_beta, norm.sf(runs.yang_beta)],
        "fully weighted": [runs.mean, runs.sd, runs.beta, norm.sf(runs.beta)],
    },
    index=["mean FS", "sd of FS", "beta", "Pf = Φ(−beta)"],
)
display(moments)
failing = PRINTED_RUNS.weight[PRINTED_RUNS.fs < 1].sum() / PRINTED_RUNS.weight.sum()
print(f"Runs with FS < 1 carry {failing:.1%} of the weight.")

figure, ax = plt.subplots(figsize=(7, 3.8), layout="constrained")
ax.ecdf(PRINTED_RUNS.fs, weights=PRINTED_RUNS.weight.to_numpy(), label="Table 2")
fs = np.linspace(0.8, 1.45, 100)
ax.plot(fs, norm.cdf(fs, 1.129, 0.123), "--", label="normal, with the printed mean and sd")
ax.axvline(1, color="grey", linewidth=1)
ax.set(xlabel="factor of safety", ylabel="cumulative weight")
ax.legend()
plt.show()

# %% [markdown]
# Neither the printed mean nor the printed sd follows from Table 2 by the paper's equations. Both
# are too high, and the errors nearly cancel in β. Weighting the sd too gives a lower β.
#
# Table 2 also spreads more than Table 1 can explain. Raising both strengths by some factor raises a
# strength-reduction FS by that factor at most. So the largest FS over the least cannot exceed the
# same ratio of either strength, whichever is greater:

# %%
for name, values in {**PRINTED_VALUES, "FS": PRINTED_RUNS.fs}.items():
    print(f"{name:<8} largest over least: {max(values) / min(values):.2f}")

# %% [markdown]
# Something other than these two strengths must have varied between the runs, or one of the tables
# is misprinted.
#
# ## Does the method work?
#
# The paper concludes that its example proves the method correct, but has no reference to compare
# with. We give it one: an infinite slope of our own with the paper's two distributions. Its FS is
# linear in both, so that (mean − 1) / sd is exactly the true β.

# %%
slope = pg.structures.InfiniteSlope(height=40, angle=20.5, unit_weight=28)
model = pg.JointDistribution(margins)
true_beta = pg.failure_probability(slope, model).beta


def analysed(plan: pd.DataFrame) -> inference.WeightedRuns:
    fs = slope.factor_of_safety(c=plan.c, tan_phi=plan.tan_phi)
    return inference.beta_from_runs(plan.assign(fs=fs))


plans = {
    "Table 1's values, printed weights": plan,
    "Table 1's values, Eqs. 1 and 2": inference.plan_runs(PRINTED_VALUES, margins),
    "Gauss-Hermite points (plan_runs_for)": inference.plan_runs_for(model, 3),
}
results = {name: analysed(each) for name, each in plans.items()}
display(
    pd.DataFrame(
        {"runs": r.runs, "beta, Eqs. 5 to 7": r.yang_beta, "weighted": r.beta, "true": true_beta}
        for r in results.values()
    ).set_axis(list(results))
)

# %% [markdown]
# Table 1's values overstate β, since its four friction coefficients span much less than their
# distribution. Was that an unlucky choice? The paper allows values drawn at random, so we repeat
# the method with many such draws.

# %%
rng = np.random.default_rng(1)
betas = np.empty(500)
for repeat in range(betas.size):
    values = {"c": margins["c"].rvs(8, rng=rng), "tan_phi": margins["tan_phi"].rvs(4, rng=rng)}
    betas[repeat] = analysed(inference.plan_runs(values, margins)).yang_beta
low, middle, high = np.quantile(betas, [0.05, 0.5, 0.95])
print(f"True β: {true_beta:.2f}. The method's median: {middle:.2f}.")
print(f"90% of {betas.size} repeats lie between {low:.2f} and {high:.2f}.")
print(f"It overstates β, the unsafe side, in {np.mean(betas > true_beta):.0%} of them.")

# %% tags=["hide-input"]
figure, ax = plt.subplots(figsize=(7, 3.8), layout="constrained")
ax.ecdf(betas, label="Eqs. 1 to 7, 32 runs")
ax.axvline(true_beta, color="black", linestyle="--", label="true β")
ax.set(xlabel="reliability index β", ylabel="share of the repeats", xlim=(0, 1.2 * high))
ax.legend(loc="lower right")
plt.show()

# %% [markdown]
# The method saves runs, as claimed, but it is not accurate, and it mostly errs to the unsafe side.
# Four values say little about a spread, and Eq. 1 gives each interval's probability to its strong
# end. Nine Gauss-Hermite runs with weighted moments give this β exactly. For a curved FS they give
# its moments closely, but (mean − 1) / sd is then not −Φ⁻¹(Pf).
#
# ## With your own finite-element model
#
# Write the plan to a file, fill in its column `fs`, and read it back. Unlike the paper's method,
# the plan keeps any dependence between the strengths.

# %%
dependent = pg.JointDistribution(margins, pg.copulas.Gaussian(-0.5))
plan = inference.plan_runs_for(dependent, 3)
plan["fs"] = slope.factor_of_safety(c=plan.c, tan_phi=plan.tan_phi)  # your program's results
with tempfile.TemporaryDirectory() as folder:
    pg.io.write_table(plan, Path(folder) / "runs.xlsx")
    filled = pg.io.read_runs(Path(folder) / "runs.xlsx")
display(plan)
print(f"β from the runs:  {inference.beta_from_runs(filled).beta:.4f}")
print(f"β by integration: {pg.failure_probability(slope, dependent).beta:.4f}")
