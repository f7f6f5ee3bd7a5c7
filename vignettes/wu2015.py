# %% [markdown]
# # Wu (2015): copulas for 16 sets of shear tests
#
# Margins and copulas for 391 tests, and what the choice of copula does to a slope and a foundation.
#
# Wu, *Modelling dependence structures of soil shear strength data with bivariate copulas and
# applications to geotechnical reliability analysis*, Soils and Foundations. Columns marked
# `printed` are the paper's numbers; all others are computed here.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from _scaffolding import beside, drawn_in_r, finding, has_r, must_simulate, say
from IPython.display import display
from scipy.stats import norm

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Frank, Gaussian, Gumbel, Plackett, StudentT
from pycopgeo.margins import Normal
from pycopgeo.r.style import rmvdc, set_seed
from pycopgeo.structures import InfiniteSlope, ShallowFoundation, Structure

pd.options.display.max_rows = 200

# %% tags=["remove-input"]
simulated = must_simulate(
    "Tables 2 to 5 then show only how far a fresh sample strays; they neither confirm nor correct "
    "the paper. The slope and the foundation need no tests, and are unaffected."
)
label = "simulated" if simulated else "measured"

# %% [markdown]
# ## The tests (Figs. 2 to 7)
#
# The paper's whole workflow is one call for each set. `candidates="wu2015"` fits its five margins
# to c and to φ, and then its six copulas to the best margins. Each contour holds 95% of the best
# model's probability. A number after a copula's name is its [rotation](../docs/terms.md#rotation).

# %%
sets = {key: pg.datasets.load(key, simulated=simulated) for key in pg.datasets.WU2015}
fits = {key: pg.fit(data, candidates="wu2015") for key, data in sets.items()}

# %% tags=["hide-input"]
figure, axes = plt.subplots(4, 4, figsize=(12, 12), layout="constrained")
for (key, fit), ax in zip(fits.items(), axes.flat, strict=True):
    pg.report.plot_contours(fit, copulas=[fit.copulas.best.name], ax=ax)
    ax.get_legend().remove()
    ax.set_title(f"{key}\n{fit.copulas.best.name}", loc="left", fontsize=10)
plt.show()

# %% [markdown]
# ## Table 2 and Fig. 8: moments and correlations
#
# They are in `fit.statistics` and `fit.correlations`. Each remark on Tables 2 to 5 is checked
# against the figures above it whenever this page is built.

# %% tags=["hide-input"]
printed_2 = pg.datasets.printed_table(2).set_index("key")
rows = {}
for key, fit in fits.items():
    row = rows[key] = {}
    for each in fit.statistics.itertuples():
        row |= {f"{each.variable}_mean": each.mean, f"{each.variable}_sd": each.sd}
    for each in fit.correlations.itertuples():
        name = each.measure
        row |= {name: each.estimate, f"{name}_low": each.low, f"{name}_high": each.high}
ours_2 = pd.DataFrame(rows).T[printed_2.columns]
display(beside(printed_2.iloc[:, :4], ours_2, label).round(2))
display(beside(printed_2.iloc[:, 4:], ours_2, label).round(2))

# %% tags=["remove-input"]
gap = (ours_2 - printed_2).abs().drop(columns=["kendall_low", "kendall_high"])
say(f"Leaving the τ intervals aside, {(gap <= 0.01).sum().sum()} of {gap.size} agree within 0.01.")

c, phi = sets["hata_airport_c"][["c", "phi"]].to_numpy().T
tau_a = np.sign(np.subtract.outer(c, c) * np.subtract.outer(phi, phi)).sum() / c.size / (c.size - 1)
hata, printed_hata = ours_2.loc["hata_airport_c"].round(2), printed_2.loc["hata_airport_c"]
sizes = pd.Series({key: len(data) for key, data in sets.items()})
fisher_high = np.tanh(np.arctanh(ours_2.kendall) + norm.ppf(0.975) / np.sqrt(sizes - 3))
finding(
    simulated,
    "The mean c of kadar_high_plasticity is printed to one decimal. For hata_airport_c the printed "
    "ρ is our τ and the printed τ is our ρ, so the two seem to have changed places; the printed "
    f"intervals fit ours. (That set has ties. Our τ allows for them; tau-a, {tau_a:.5f}, does not, "
    "and comes nearer the print.) The printed τ intervals use the variance of Pearson's ρ, and so "
    "are too wide.",
    (gap > 0.01).sum().sum() == 2
    and (hata.pearson, hata.kendall) == (printed_hata.kendall, printed_hata.pearson)
    and (fisher_high - printed_2.kendall_high).abs().max() < 0.01,
)

# %% tags=["hide-input"]
figure, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
rho = np.linspace(-0.9, 0.6, 50)
ax.plot(rho, 2 / np.pi * np.arcsin(rho), color="grey", label="a bivariate normal distribution")
ax.plot(printed_2.pearson, printed_2.kendall, "o", fillstyle="none", ms=9, label="printed")
ax.plot(ours_2.pearson, ours_2.kendall, ".", label=f"ours, {label} tests")
ax.set(xlabel="Pearson's ρ", ylabel="Kendall's τ")
ax.legend()
plt.show()

# %% [markdown]
# ## Table 3: the BIC of each margin
#
# `fit.margins["c"]` ranks the families of c. A blank marks a family that cannot be fitted.

# %% tags=["hide-input"]
printed_3 = pg.datasets.printed_table(3).set_index(["key", "variable", "family"]).bic
ours_3 = pd.Series(
    {
        (key, variable, margin.family): margin.bic
        for key, fit in fits.items()
        for variable, ranking in fit.margins.items()
        for margin in ranking
    }
).reindex(printed_3.index)
display(beside(printed_3.unstack(), ours_3.unstack(), label).round(2).fillna(""))

# %% tags=["remove-input"]
off = ~((ours_3 - printed_3).abs() <= 0.02)
say(f"{(~off).sum()} of {off.size} agree within 0.02.")
if not simulated:
    display(pd.DataFrame({"printed": printed_3[off], "ours": ours_3[off].round(2)}))
finding(
    simulated,
    "Rounding apart, each of these three differs in one digit, so they look like misprints. The "
    "best margin of φ is the normal for kadar_fly_ash and Weibull's for schultze_rhineland, where "
    "the paper marks Weibull's and the gamma.",
    off.sum() == 3
    and fits["kadar_fly_ash"].margins["phi"].best.family == "normal"
    and fits["schultze_rhineland"].margins["phi"].best.family == "weibull",
)

# %% [markdown]
# ## Table 4: the parameters of the margins that the paper chose

# %%
printed_4 = pg.datasets.printed_table(4).set_index(["key", "variable", "family"])
ours_4 = pd.DataFrame(
    [pg.fit_margin(sets[k][v], family).params.values() for k, v, family in printed_4.index],
    index=printed_4.index,
    columns=printed_4.columns,
)

# %% tags=["remove-input"]
display(beside(printed_4, ours_4, label).round(3))
off = ((ours_4 - printed_4).abs() > 0.01 + 0.001 * printed_4).any(axis=1)
say(f"{(~off).sum()} of {off.size} pairs agree.")
weibull = list(fits["schultze_rhineland"].margins["phi"]["weibull"].params.values())
finding(
    simulated,
    "The other three are margins of φ. That of kadar_fly_ash repeats the entry for c of lumb_bl1. "
    "That of schultze_rhineland holds the parameters of Weibull's distribution under the name "
    "gamma. That of mk_w20 has a mean far from Table 2's. `published_model` corrects all three.",
    [key for key, *_ in off.index[off]] == ["kadar_fly_ash", "mk_w20", "schultze_rhineland"]
    and np.allclose(weibull, printed_4.loc["schultze_rhineland", "phi", "gamma"], atol=0.02),
)

# %% [markdown]
# ## Table 5: the copulas
#
# We fit them on Table 4's families. For negative dependence the paper reverses φ and puts a minus
# sign before θ. That is our rotation 270, or 1/θ for Plackett's copula; the table shows our θ in
# the paper's way.

# %%
printed_5 = pg.datasets.printed_table(5).set_index(["key", "family"])
FAMILIES = list(printed_5.index.unique("family"))
chosen = {key: dict(printed_4.loc[key].index) for key in sets}


def table_5(tests: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = {}
    for key, data in tests.items():
        for each in pg.fit(data, candidates="wu2015", margins=chosen[key]).copulas:
            theta = -each.theta if each.rotation else each.theta
            if each.family == "plackett" and theta < 1:
                theta = -1 / theta
            rows[key, each.family] = {"bic": each.bic, "theta": theta}
    return pd.DataFrame(rows).T.reindex(printed_5.index)


ours_5 = table_5(sets)

# %% tags=["remove-input"]
for column in ("bic", "theta"):
    say({"bic": "**BIC**", "theta": "**θ**"}[column])
    display(beside(printed_5[column].unstack()[FAMILIES], ours_5[column].unstack(), label).round(2))

# %% [markdown]
# Reversing φ can be done in two ways. We reverse its *probability*, which keeps Table 4's margin.
# One can also reverse its *values*, as K − φ, and fit the same family to those. For a skewed family
# that is another model, with the long tail on the other side. The paper speaks of negated values,
# but not of their margin, so we try both. K has no effect on the normal and Gumbel families, and a
# small one on the others once it is large; we chose it by trial to suit the printed table.

# %%
K = 135
mirrored = {
    key: data.assign(phi=K - data.phi) if printed_2.kendall[key] < 0 else data
    for key, data in sets.items()
}
gaps = pd.DataFrame(
    {
        "probability reversed": (ours_5.bic - printed_5.bic).abs(),
        "values reversed": (table_5(mirrored).bic - printed_5.bic).abs(),
    }
)

# %% tags=["remove-input"]
say(f"The largest gap to a printed BIC, {label} tests:")
display(gaps.groupby("key").max().round(2))
for way, count in (gaps < 0.05).sum().items():
    say(f"With the {way}, {count} of {len(gaps)} BICs agree within 0.05.")
finding(
    simulated,
    "The printed BICs follow from reversing the values, not from Table 4's margins. So where φ has "
    "a skewed margin and τ is negative, Table 5 ranks copulas under a margin other than Table 4's. "
    "The one BIC left over, Clayton's for lumb_bl2, is off by 2.00, and looks like a misprint; the "
    "paper's choice of Clayton's copula for that set rests on it.",
    list(gaps.index[gaps["values reversed"] >= 0.05]) == [("lumb_bl2", "clayton")],
)

# %% [markdown]
# Clayton's θ is a case apart. R's `fitCopula` starts from the inverse of Kendall's τ, and with this
# family often stays there. So we compare the printed θ with that start too.

# %% tags=["hide-input"]
tau = printed_2.kendall.copy()
tau["hata_airport_c"] = printed_2.pearson["hata_airport_c"]  # the two that changed places
clayton = pd.DataFrame(
    {
        "printed": printed_5.theta.xs("clayton", level="family"),
        "from the printed τ": 2 * tau / (1 - tau.abs()),
        f"maximum likelihood, {label}": ours_5.theta.xs("clayton", level="family"),
    }
)
display(clayton.round(2))

# %% tags=["remove-input"]
t_gap = (table_5(mirrored).theta.abs() - printed_5.theta.abs()).abs().xs("t", level="family")
finding(
    simulated,
    "The printed θ is the start, not the maximum that the printed BIC belongs to. For "
    "onodera_masado that maximum lies just below θ = 0, which R admits; ours stops at 0, which "
    f"explains a gap of {gaps.iloc[:, 0]['onodera_masado', 'clayton']:.2f} in BIC. The t copula's "
    f"θ differs by up to {t_gap.max():.2f} even where its BIC agrees; we have not found why.",
    (clayton.iloc[:, 0] - clayton.iloc[:, 1]).abs().max() < 0.01
    and abs(clayton.iloc[:, 2]["onodera_masado"]) < 0.01,
)

# %% [markdown]
# ## Is the dependence mostly asymmetric?
#
# The paper concludes so, since Clayton's or Gumbel's copula wins most sets. We count the wins on
# Table 4's margins, and ask how many lead the best symmetric copula by 2 in BIC, the least that
# counts as evidence. The last column tries the other reflection (rotation 90) as well.

# %% tags=["hide-input"]
rows = {}
for name, table in (("printed", printed_5), (f"ours, {label}", ours_5)):
    bic = table.bic.unstack()
    asymmetric = bic[["clayton", "gumbel"]]
    lead = bic.drop(columns=asymmetric.columns).min(axis=1) - asymmetric.min(axis=1)
    rows[name, "best"], rows[name, "lead"] = bic.idxmin(axis=1), lead.round(2)
    print(f"{name}: an asymmetric copula wins {(lead > 0).sum()} of {len(lead)},", end=" ")
    print(f"and leads by 2 or more in {(lead >= 2).sum()}.")
rows[f"ours, {label}", "with both reflections"] = pd.Series(
    {
        key: pg.fit(sets[key], candidates=FAMILIES, margins=chosen[key]).copulas.best.name
        for key in sets
    }
)
display(pd.DataFrame(rows))

# %% tags=["remove-input"]
finding(
    simulated,
    "An asymmetric copula often wins, but hardly ever by enough to count. These tests are too few "
    "to show that the dependence is asymmetric, or that it is not.",
    (lead > 0).sum() >= 7 and (lead >= 2).sum() <= 2,
)

# %% [markdown]
# ## The slope and the foundation (Figs. 9 to 11 and 13)
#
# The next figure shows the tests and the copulas fitted to them; the slope's failure region lies
# far outside it. After it, all rests on the printed tables and needs no tests.
#
# Eq. 9 has its sign reversed: we take failure as q_u < q_L. Eq. 10 prints
# i_q = 1 − (α/90°)², where Meyerhof's factor is (1 − α/90°)²; we run both.

# %%
footing = {
    "width": 5, "length": 25, "depth": 1.8, "unit_weight": 21,
    "vertical_load": 1100, "horizontal_load": 300, "load_height": 2.5,
}  # fmt: skip
slope = InfiniteSlope(
    height=3, angle=35, unit_weight=17,
    water_height=1.22, saturated_unit_weight=19, water_unit_weight=9.8,
)  # fmt: skip
examples = {
    "slope": ("hata_airport_c", slope),
    "foundation, printed i_q": (
        "schultze_rhineland",
        ShallowFoundation(**footing, inclination_factor="printed"),
    ),
    "foundation, Meyerhof's i_q": ("schultze_rhineland", ShallowFoundation(**footing)),
}

# %% tags=["hide-input"]
figure, axes = plt.subplots(2, 2, figsize=(10, 9), layout="constrained")
for name, (left, right) in zip(examples, axes, strict=False):
    key, structure = examples[name]
    pg.report.plot_section(structure, ax=left)
    fit = pg.fit(sets[key], candidates="wu2015", margins=chosen[key])
    pg.report.plot_contours(fit, structure, ax=right)
    left.set_title(name, loc="left")
plt.show()

# %% [markdown]
# ## Two reliability indices (Figs. 12 and 14)
#
# The paper's β is a *moment index*, (mean FS − 1) / sd, or its lognormal form. It equals −Φ⁻¹(Pf)
# only if FS is normal, so we give both. The paper's values are in figures that we do not have, so
# we test its statements instead. Each copula has the τ that a Gaussian one would have at the given
# ρ, as on the paper's axis. The moments come from quadrature, since some copulas lie closer
# together than 50,000 trials can resolve. Where two differ by under 1%, read their order as a tie.


# %%
def models_at(key: str, rho: float) -> dict[str, pg.JointDistribution]:
    """Each copula on Table 4's margins, and the bivariate normal distribution of Table 2."""
    tau, row = 2 / np.pi * np.arcsin(rho), printed_2.loc[key]
    margins = pg.datasets.published_model(key).margins
    turned = {"rotation": 270 if rho < 0 else 0}
    copulas = [family.from_tau(tau) for family in (Gaussian, StudentT, Frank, Plackett)]
    copulas += [family.from_tau(tau, **turned) for family in (Clayton, Gumbel)]
    normal = {"c": Normal(row.c_mean, row.c_sd), "phi": Normal(row.phi_mean, row.phi_sd)}
    models = {copula.family: pg.JointDistribution(margins, copula) for copula in copulas}
    return {**models, "bivariate normal": pg.JointDistribution(normal, Gaussian(rho))}


def indices(
    structure: Structure, model: pg.JointDistribution, mirror: bool = False
) -> dict[str, float]:
    """With `mirror`, the model's second variable is K − φ."""

    def g(c: np.ndarray, second: np.ndarray) -> np.ndarray:
        return structure.factor_of_safety(c=c, phi=K - second if mirror else second) - 1

    model = pg.JointDistribution(
        dict(zip(("c", "second"), model.margins.values(), strict=True)), model.copula
    )
    # Many more points would reach friction angles near 90°, where bearing capacity has no bound.
    plan = pg.inference.plan_runs_for(model, 10)
    moments = pg.inference.beta_from_runs(plan.assign(fs=g(plan.c, plan.second) + 1))
    exact = pg.failure_probability(g, model)
    log_fs = pg.margins.LogNormal.from_moments(moments.mean, moments.sd)
    return {
        "moment index": moments.beta,
        "its lognormal form": log_fs.meanlog / log_fs.sdlog,
        "−Φ⁻¹(Pf)": exact.beta,
        "Pf": exact.pf,
    }


# %% tags=["hide-input"]
sweeps = {}
figure, axes = plt.subplots(3, 2, figsize=(10, 11), layout="constrained")
for (name, (key, structure)), pair in zip(examples.items(), axes, strict=True):
    observed = printed_2.pearson[key]
    rows = {
        (rho, family): indices(structure, model)
        for rho in sorted([-0.85, -0.72, observed, -0.2, 0.1, 0.35, 0.6])
        for family, model in models_at(key, rho).items()
    }
    sweeps[name] = pd.DataFrame(rows).T
    for ax, index in zip(pair, ("moment index", "−Φ⁻¹(Pf)"), strict=True):
        lines = sweeps[name][index].unstack()[[*FAMILIES, "bivariate normal"]]
        lines.plot(ax=ax, style=["-o", "--s", "-.^", ":v", "-D", "--x", "k:"], ms=4, legend=False)
        ax.axvline(observed, color="grey", linewidth=1)
        ax.set(title=name, xlabel="ρ", ylabel=index)
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=7)
plt.show()

at_observed = {
    name: sweeps[name].loc[printed_2.pearson[key]] for name, (key, _) in examples.items()
}
with pd.option_context("display.float_format", "{:.4g}".format):
    display(pd.concat(at_observed))

# %% [markdown]
# ## Does the normal copula overstate β, and Gumbel's give the least?
#
# First the highest and the lowest of the six copulas at the observed correlation. The paper could
# also mean the θ of Table 5, either on Table 4's margins or on the same families for K − φ, so we
# try those too. Then we count along the sweeps.

# %% tags=["hide-input"]
INDICES = ["moment index", "its lognormal form", "−Φ⁻¹(Pf)"]
rows = {}
for name, (key, structure) in examples.items():
    theta, margins = -printed_5.theta[key], pg.datasets.published_model(key).margins
    negative = [
        Gaussian(-theta.gaussian), StudentT(-theta.t), Clayton(theta.clayton, rotation=270),
        Frank(-theta.frank), Gumbel(theta.gumbel, rotation=270), Plackett(1 / theta.plackett),
    ]  # fmt: skip
    positive = [pg.copulas.FAMILIES[family](theta[family]) for family in FAMILIES]
    mean, sd = margins["phi"].moments()
    reversed_margins = {"c": margins["c"], "second": margins["phi"].from_moments(K - mean, sd)}
    readings = {"equal τ": at_observed[name].loc[FAMILIES]}
    for reading, on, copulas, mirror in (
        ("Table 5's θ", margins, negative, False),
        ("Table 5's θ, values reversed", reversed_margins, positive, True),
    ):
        results = [indices(structure, pg.JointDistribution(on, k), mirror) for k in copulas]
        readings[reading] = pd.DataFrame(results, FAMILIES)
    for reading, table in readings.items():
        rows[name, reading] = {
            (index, end): pick(table[index])
            for index in INDICES
            for end, pick in (("highest", pd.Series.idxmax), ("lowest", pd.Series.idxmin))
        }
extremes = pd.DataFrame(rows).T
display(extremes)

# %% tags=["remove-input"]
assert (extremes["moment index", "highest"] != "gaussian").all()
assert (extremes["−Φ⁻¹(Pf)", "lowest"] != "gumbel").all()

# %% tags=["hide-input"]
rows = {}
for name, (key, _) in examples.items():
    best = pg.datasets.published_model(key).copula.family
    for index in ("moment index", "−Φ⁻¹(Pf)"):
        beta = sweeps[name][index].unstack()
        claims = {
            "the normal copula is highest": beta[FAMILIES].idxmax(axis=1) == "gaussian",
            "it is above the paper's best copula": beta.gaussian > beta[best],
            "Gumbel's is lowest": beta[FAMILIES].idxmin(axis=1) == "gumbel",
            "bivariate normal is below the best copula": beta["bivariate normal"] < beta[best],
            "β falls as ρ rises, for every copula": (beta.diff().dropna() < 0).all(axis=1),
        }
        rows[name, index] = {text: f"{v.sum()} of {len(v)}" for text, v in claims.items()}
print("At how many values of ρ each statement holds:")
display(pd.DataFrame(rows))

# %% [markdown]
# - **The normal copula overstates β: only in part.** By the paper's index it is never the highest
#   of the six, though at equal τ and the observed ρ it lies above the paper's best fit in both
#   examples. By Pf it is often the least cautious where failure is rare, as for the slope.
# - **Gumbel's copula gives the least β: not in general.** By the paper's index it does so for
#   positive ρ, and for the slope with Table 5's θ, which gives it the weakest dependence. At equal
#   τ and the observed ρ it is the *highest* for the slope, and all but tied for the lowest for the
#   foundation. By Pf it is never the lowest.
# - **The bivariate normal distribution is conservative: for the slope.** For the foundation the
#   paper's index says the opposite, and by Pf it depends on ρ.
# - **Negative correlation raises β.** This holds throughout.
#
# The two indices can disagree outright. With Meyerhof's factor, Clayton's copula has the highest
# moment index of the six and also the highest Pf. For the slope, the margins decide the design:
# Pf is below 10⁻¹² on Table 4's margins whatever the copula, and above 10⁻⁶ on normal ones.
# Probabilities so small describe a fitted tail, not a real slope.
#
# ## The paper's simulation, draw for draw
#
# The paper draws 50,000 pairs with R's `rmvdc`, and counts the failures. It gives no seed, so we
# take 1. These are the very pairs that R draws from the paper's best model after `set.seed(1)`.
# Where R is installed, it draws them too, for comparison.

# %%
rows = {}
for name, (key, structure) in examples.items():
    model = pg.datasets.published_model(key)
    set_seed(1)
    pairs = rmvdc(model, 50_000)
    fs = structure.factor_of_safety(c=pairs[:, 0], phi=pairs[:, 1])
    rows[name] = {
        "copula": model.copula.name,
        "first c": pairs[0, 0],
        "first φ": pairs[0, 1],
        "moment index": (fs.mean() - 1) / fs.std(ddof=1),
        "failures": (fs <= 1).sum(),
        "expected failures": 50_000 * pg.failure_probability(structure, model).pf,
    }
with pd.option_context("display.float_format", "{:.7g}".format):
    display(pd.DataFrame.from_dict(rows, orient="index"))

# %% tags=["remove-input"]
if has_r():
    for key in sorted({key for key, _ in examples.values()}):
        model = pg.datasets.published_model(key)
        set_seed(1)
        gap = np.abs(rmvdc(model, 50_000) - drawn_in_r(model, 50_000, seed=1)).max()
        assert gap < 1e-8
        say(f"For {key}, R's own draws differ from these by at most {gap:.1g}.")

# %% [markdown]
# ## FORM and SORM
#
# The paper applies both to the bivariate normal model, and finds that SORM adds little. We set them
# beside the exact β and the paper's own method, 50,000 trials.

# %%
rows = {}
for name, (key, structure) in examples.items():
    model = models_at(key, printed_2.pearson[key])["bivariate normal"]
    sorm = pg.failure_probability(structure, model, "sorm")
    set_seed(1)
    c, phi = rmvdc(model, 50_000).T
    fs = structure.factor_of_safety(c=c, phi=phi)
    rows[name] = {
        "FORM": norm.isf(sorm.pf_form),
        "Breitung": norm.isf(sorm.pf_breitung),
        "Tvedt": norm.isf(sorm.pf_tvedt),
        "exact": pg.failure_probability(structure, model).beta,
        "moment index of the trials": (fs.mean() - 1) / fs.std(ddof=1),
    }
display(pd.DataFrame(rows).T.round(3))

# %% [markdown]
# That holds: FORM and SORM are both close to the exact β. The moment index agrees with them for the
# slope, whose FS is nearly linear. For the foundation, whose FS is skewed, it is far too low.
