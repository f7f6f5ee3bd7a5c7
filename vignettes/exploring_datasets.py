# %% [markdown]
# # Exploring the 16 datasets
#
# What Wu's compilation of shear tests says about scatter, correlation and the choice of a copula.
# To do the same by clicking, write the [explorer](../docs/explorer.md).

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd
from _scaffolding import must_simulate
from IPython.display import display

import pycopgeo as pg

pd.options.display.max_colwidth = None

# %% tags=["remove-input"]
simulated = must_simulate("They are no evidence about any soil.")
label = "simulated" if simulated else "measured"

# %% [markdown]
# ## The catalogue
#
# The catalogue needs no measured rows. Beyond these 16 sets it lists others, of soil, rock and
# clay liners.

# %%
catalogue = pg.datasets.catalogue().set_index("key")
display(catalogue.loc[catalogue.wu2015, ["soil", "test", "n", "source"]].fillna(""))
sets = {key: pg.datasets.load(key, simulated=simulated) for key in pg.datasets.WU2015}
pg.report.plot_datasets(simulated=simulated)
plt.show()

# %% [markdown]
# ## Scatter and correlation
#
# For each set: the coefficients of variation (COV), Kendall's τ with its 95% interval, and the
# p-value of a permutation test of independence.

# %%
rows = {}
for key, data in sets.items():
    moments = pg.inference.describe(data).set_index("variable")
    tau = pg.inference.correlations(data).set_index("measure").loc["kendall"]
    rows[key] = {
        "COV of c": moments.loc["c", "cov"],
        "COV of phi": moments.loc["phi", "cov"],
        "tau": tau.estimate,
        "low": tau.low,
        "high": tau.high,
        "p": pg.inference.independence_test(data, rng=1).pvalue,
    }
table = pd.DataFrame(rows).T.sort_values("tau").rename_axis(f"{label} set")
display(table.round(3))

# %% tags=["hide-input"]
print(f"Of the {len(table)} {label} sets:")
print(f"  c scatters more than phi in {(table['COV of c'] > table['COV of phi']).sum()}")
print(f"  tau is negative in {(table.tau < 0).sum()}")
for sign, side in (("negative", table.tau < 0), ("positive", table.tau > 0)):
    print(f"  tau is {sign} with p < 0.05 in {(side & (table.p < 0.05)).sum()}")

figure, ax = plt.subplots(figsize=(8, 5), layout="constrained")
ax.errorbar(table.tau, table.index, xerr=[table.tau - table.low, table.high - table.tau], fmt="o")
ax.axvline(0, color="grey", linewidth=1)
ax.set(xlabel="Kendall's τ of c and φ, with its 95% interval", title=f"{label} tests")
plt.show()

# %% [markdown]
# ## Which families fit?
#
# `pg.fit` tries every margin, and every copula in each rotation (mirror image) that suits the sign
# of τ. The column `as good` counts the copulas within 2 of the best BIC, the best included.

# %%
fits = {key: pg.fit(data) for key, data in sets.items()}

# %% tags=["hide-input"]
best = pd.DataFrame(
    {
        "c": fit.margins["c"].best.name,
        "phi": fit.margins["phi"].best.name,
        "copula": fit.copulas.best.name,
        "its weight": round(fit.copulas.table.weight.iloc[0], 2),
        "as good": len(fit.copulas.indistinguishable),
        "tried": len(fit.copulas),
    }
    for fit in fits.values()
).set_axis(pd.Index(fits, name=f"{label} set"))
display(best)
print(f"{best.copula.nunique()} different copulas win on the {label} sets.")
print(f"Sets in which the winner has no rival within 2: {(best['as good'] == 1).sum()}")

# %% [markdown]
# ## One set, more closely
#
# The bootstrap repeats the choice among Tang's four copulas on resamples of the tests. A copula
# that the tests singled out would win nearly every time.

# %%
key = "speedie_melbourne"
selection = pg.bootstrap_selection(sets[key], n=2000, rng=1)
display(selection)

figure, axes = plt.subplots(2, 2, figsize=(10, 9), layout="constrained")
pg.report.plot_cullen_frey(fits[key], "c", ax=axes[0, 0])
pg.report.plot_qq(fits[key], "c", ax=axes[0, 1])
pg.report.plot_contours(fits[key], ax=axes[1, 0])
pg.report.plot_ranking(selection, ax=axes[1, 1])
figure.suptitle(f"{key}, {label}")
plt.show()

# %% [markdown]
# ## What that does to a design
#
# For four sets, we find the depth at which an infinite slope of 40° has β = 3 under the best model.
# Then we ask what other values of β the same tests allow.

# %%
rows = {}
for key in ("cherubini_mbc", "lumb_bl1", "schultze_rhineland", "speedie_melbourne"):
    slope = pg.structures.InfiniteSlope(height=2, angle=40, unit_weight=18)
    design = pg.reliability.solve_design(slope, fits[key].model, "height", target_beta=3)
    assessment = pg.assess(sets[key], design.limit_state, rng=1, explain=False)
    low, high = sorted(assessment.beta_interval)
    rows[key] = {
        "tests": len(sets[key]),
        "depth (m)": design.value,
        "best model's beta": assessment.beta,
        "90% interval, low": low,
        "high": high,
    }
display(pd.DataFrame(rows.values(), pd.Index(rows, name=f"{label} set")).round(2))

# %% [markdown]
# A few dozen tests leave β open by far more than its second decimal. Design on the interval, not
# on the family that happened to win.
