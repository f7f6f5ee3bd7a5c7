# %% [markdown]
# # Xu et al. (2017): the g-line and weighted copulas
#
# A circular slip's probability of failure as one integral, and what a parabola does to it. The
# g-line is the curve of strengths on which the slope just fails.
#
# Xu, Wang, Li, Chen, Qin and Deng, *Investigation of failure domain by using g-line and optimum
# evaluation of Copulas in slope reliability analysis* (in Chinese), doi:10.11779/CJGE201708006. The
# paper's example needs no test data. Columns marked `printed` are its numbers; all others are
# computed here.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from numpy.polynomial import Polynomial

import pycopgeo as pg
from pycopgeo.copulas import Clayton, Frank, Gaussian, Gumbel, Mixture, Plackett
from pycopgeo.margins import LogNormal
from pycopgeo.reliability import g_line, polynomial_g_line
from pycopgeo.structures import CircularSlip

pd.options.display.float_format = "{:.4g}".format

PRINTED = pd.DataFrame(  # Tables 3 and 4
    {
        "theta": [0.4851, 3.1762, 0.9517, 1.4758, 4.5730],
        "p": [0.8549, 0.6906, 0.7685, 0.4884, 0.2329],
        "aic": [-24.8350, -21.6030, -25.1813, -17.3335, -21.7789],
        "rmse": [0.0126, 0.0135, 0.0162, 0.0145, 0.0129],
        "bias": [7.3955, 9.0927, 6.6843, 10.2157, 8.4596],
        "weight": [0.1901, 0.1728, 0.3020, 0.1585, 0.1766],
        "pf": [0.2066, 0.2016, 0.1974, 0.1938, 0.1924],
    },
    index=["gaussian", "frank", "clayton", "gumbel", "plackett"],
)

# %% [markdown]
# ## The slope (Table 2, Fig. 4)
#
# The means are those of four field tests. The factor of safety (FS) is Bishop's, on the critical
# circle. Ours is slightly the lower, as a finer search for that circle would make it.

# %%
PRINTED_TESTS = pd.DataFrame(
    {"c": [22.65, 24.83, 15.37, 18.96], "tan_phi": [0.384, 0.329, 0.309, 0.433]}
)
means = {"c": 20.5, "tan_phi": 0.364}
display(pd.DataFrame({"printed mean": means, "ours": PRINTED_TESTS.mean()}))


def strengths(scale: float = 1) -> dict[str, LogNormal]:
    return {
        "c": LogNormal.from_moments(scale * means["c"], cov=0.3),
        "tan_phi": LogNormal.from_moments(scale * means["tan_phi"], cov=0.15),
    }


slope = CircularSlip.simple(height=30, angle=30, unit_weight=18)
print(f"FS at the means: {slope.factor_of_safety(**means):.3f} (printed 1.143)")
pg.report.plot_section(slope, **means)
plt.show()

# %% [markdown]
# ## The g-line and its parabola (Figs. 2 to 4)
#
# The g-line is the curve FS = 1 in the plane of c and tan φ, and the slope fails below it. The
# paper replaces it by a parabola fitted along its whole length. Its text gives neither the points
# nor the coefficients, so we use cohesions of our own, chosen to come near its Pf.

# %%
cohesions = [0, 2, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 88]
gaussian = pg.JointDistribution(strengths(), Gaussian(-PRINTED.theta["gaussian"]))
fitted = polynomial_g_line(slope, gaussian, c=cohesions)
parabola = Polynomial(fitted.coefficients)
display(fitted)
print("The printed R² is 0.9868.")

# %% tags=["hide-input"]
line = g_line(slope, {"c": np.linspace(0, 97, 98)})
draws = gaussian.rvs(1500, rng=1)
figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
for ax in axes:
    ax.plot(draws.c, draws.tan_phi, ".", color="silver", ms=3, label="draws from the model")
    ax.plot(line.c, line.tan_phi, "k", label="g-line")
    ax.plot(line.c, parabola(line.c), "--", color="#d55e00", label="parabola")
    ax.set(xlabel="cohesion c (kPa)", ylabel="tan φ")
axes[0].legend()
axes[1].set(xlim=(8, 32), ylim=(0.22, 0.45), title="where the slope is likely to fail")
plt.show()

# %% [markdown]
# The parabola looks close, but it runs above the g-line just where the probability lies. It also
# has no root, whereas the paper's meets tan φ = 0 at 81.04 kPa, so the two parabolas are not quite
# the same. Pf depends heavily on such details, and an R² near 0.99 can hide a factor of two:

# %%
variants = {
    "parabola, the points above": {"c": cohesions},
    "parabola, evenly along the whole line": {},
    "parabola, c from 8 to 40 kPa": {"c": np.linspace(8, 40, 9)},
    "cubic, the points above": {"degree": 3, "c": cohesions},
    "quartic, the points above": {"degree": 4, "c": cohesions},
}
rows = {}
for name, options in variants.items():
    result = polynomial_g_line(slope, gaussian, **options)
    rows[name] = {"R²": result.r_squared, "Pf": result.pf, "error": f"{result.relative_error:+.0%}"}
display(pd.DataFrame(rows.values(), list(rows)))

# %% [markdown]
# ## Table 1: R² for other slopes
#
# Height and unit weight only stretch the axis of c, so over the whole line R² depends on the angle
# alone. The printed values also vary with height and weight, which can come only from where the
# points were put and how finely the circles were searched.

# %% tags=["hide-input"]
PRINTED_R2 = {  # by angle; then unit weight 18, 20, 22; then height 30, 60, 90
    30: [0.9868, 0.9878, 0.9844, 0.9873, 0.9882, 0.9894, 0.9877, 0.9849, 0.9862],
    45: [0.9786, 0.9788, 0.9747, 0.9790, 0.9792, 0.9857, 0.9796, 0.9735, 0.9770],
    60: [0.9441, 0.9411, 0.9118, 0.9470, 0.9436, 0.9345, 0.9483, 0.9304, 0.9148],
}
sizes = pd.MultiIndex.from_product([[18, 20, 22], [30, 60, 90]], names=["unit weight", "height"])
columns = {}
for angle, printed in PRINTED_R2.items():
    slopes = [CircularSlip.simple(height=h, angle=angle, unit_weight=w) for w, h in sizes]
    columns[f"{angle}°", "printed"] = printed
    columns[f"{angle}°", "ours"] = [polynomial_g_line(each, gaussian).r_squared for each in slopes]
display(pd.DataFrame(columns, index=sizes))

# %% [markdown]
# ## Table 3: the copulas
#
# The paper reflects tan φ to make the dependence positive, and takes each θ from Kendall's τ,
# printed as 0.3244. Four of its five θ belong to one τ that differs from it in a single digit,
# presumably a misprint. Plackett's was found by another rule, as the paper says.

# %%
theta = PRINTED.theta
copulas = {
    "gaussian": Gaussian(-theta.gaussian),
    "frank": Frank(-theta.frank),
    "clayton": Clayton(theta.clayton, rotation=270),
    "gumbel": Gumbel(theta.gumbel, rotation=270),
    "plackett": Plackett(1 / theta.plackett),
}

# %% tags=["hide-input"]
table_3 = {
    name: {
        "printed θ": theta[name],
        "θ from the printed τ": type(copula).from_tau(0.3244).theta,
        "τ from the printed θ": -copula.tau(),
    }
    for name, copula in copulas.items()
}
display(pd.DataFrame(table_3).T)

# %% [markdown]
# The table's other columns describe 100 random draws that the paper does not list (Fig. 5). We make
# 100 of our own from the same distribution, so only the sizes can be compared. The bias is a signed
# sum of errors, which we judge by its size.

# %%
stated = pg.JointDistribution(strengths(), Gaussian.from_pearson(-0.5, strengths()))
names = ["gaussian", "frank", "clayton270", "gumbel270", "plackett"]
CRITERIA = ["p", "aic", "rmse", "bias"]


def judge(seed: int) -> tuple[pg.inference.Fit, pd.DataFrame]:
    """Fit the five copulas to 100 fresh draws, and work out the paper's four criteria."""
    fit = pg.fit(stated.rvs(100, rng=seed), method="itau", margins="lognormal", candidates=names)
    table = pg.inference.goodness_of_fit(fit, n=200, rng=seed).copula_table.set_index("copula")
    return fit, table.loc[names, CRITERIA].set_axis(PRINTED.index)


samples = [judge(seed) for seed in range(1, 13)]
fit, criteria = samples[0]
display(pd.concat({"printed": PRINTED[CRITERIA], "our simulated draws": criteria}, axis=1))
ax = pg.report.plot_contours(fit, slope)
ax.set_title("simulated draws (Figs. 5 to 7)", loc="right")
plt.show()

# %% [markdown]
# ## Table 4: entropy weights and Pf
#
# Eqs. 19 to 22 weigh the *criteria*. The paper reports weights of the *copulas* without saying how
# it gets from one to the other. We score each copula by the weighted criteria, which is the usual
# way. On the printed Table 3, that does not give the printed weights, nor their order.

# %%
entropy = pg.inference.entropy_weights(PRINTED[CRITERIA])
display(pd.DataFrame({"printed": PRINTED.weight, "ours": entropy.weights}).T)


def by_parabola(c: np.ndarray, tan_phi: np.ndarray) -> np.ndarray:
    return tan_phi - parabola(c)


def probabilities(limit_state: object, scale: float, weights: list[float]) -> pd.Series:
    """Pf under each of Table 3's copulas, and under their mixture."""
    mixture = Mixture(list(copulas.values()), np.divide(weights, sum(weights)))
    return pd.Series(
        {
            name: pg.failure_probability(limit_state, pg.JointDistribution(strengths(scale), k)).pf
            for name, k in {**copulas, "weighted": mixture}.items()
        }
    )


# %% tags=["hide-input"]
table_4 = pd.DataFrame(
    {
        "printed": pd.Series({**PRINTED.pf, "weighted": 0.1984}),
        "parabola": probabilities(by_parabola, 1, list(PRINTED.weight)),
        "true g-line": probabilities(slope, 1, list(PRINTED.weight)),
    }
)
for name, method, number in (("FORM", "form", 0.2044), ("10,000 trials", "mc", 0.1986)):
    options = {"n": 10_000, "rng": 1} if method == "mc" else {}
    ours = [pg.failure_probability(g, stated, method, **options).pf for g in (by_parabola, slope)]
    table_4.loc[name] = [number, *ours]
display(table_4.assign(**{"printed over true": table_4.printed / table_4["true g-line"]}))
print(f"The printed weights times the printed Pf: {PRINTED.weight @ PRINTED.pf:.4f}")

# %% [markdown]
# The mixture has the printed weights. The last two rows use the stated ρ = −0.5, as the paper does.
#
# With the parabola we come within a few percent of the printed integrals and simulation. **On the
# true g-line, Pf is little more than half of them.** The paper's checks by FORM and simulation
# cannot show this, since they use the parabola too. Our FORM value lies well above the printed one
# and above the integral, because the line is curved in normal space; we have not found how the
# printed one was reached.
#
# ## Table 5 and Fig. 8: safer slopes
#
# The paper raises the means but does not list them. We raise both in proportion to the printed FS,
# and keep Table 3's θ where the paper seems to have drawn new samples. So only the trends can be
# compared. Each mixture has its row's printed weights.

# %% tags=["hide-input"]
PRINTED_TABLE_5 = {  # FS: each copula's Pf and the mixture's; then the weights
    1.143: ([*PRINTED.pf, 0.1984], list(PRINTED.weight)),
    1.228: ([.0748, .0769, .0793, .0683, .0727, .0742], [.2209, .1892, .1763, .2059, .2077]),
    1.315: ([.0273, .0318, .0336, .0252, .0309, .0297], [.2148, .1860, .2056, .1945, .1991]),
    1.403: ([.0037, .0073, .0084, .0037, .0092, .0064], [.2536, .2043, .1682, .1910, .1829]),
    1.490: ([.0006, .0020, .0023, .0007, .0024, .0015], [.1906, .1736, .2953, .1634, .1771]),
}  # fmt: skip
rows = {}
for fs, (printed, weights) in PRINTED_TABLE_5.items():
    rows[fs, "printed"] = pd.Series(printed, index=[*copulas, "weighted"])
    rows[fs, "parabola"] = probabilities(by_parabola, fs / 1.143, weights)
    rows[fs, "true g-line"] = probabilities(slope, fs / 1.143, weights)
table_5 = pd.DataFrame(rows).T.rename_axis(["printed FS", None])
five = table_5[list(copulas)]
display(
    table_5.assign(
        dispersion=five.max(axis=1) / five.min(axis=1),
        least=five.idxmin(axis=1),
        largest=five.idxmax(axis=1),
    )
)

figure, axes = plt.subplots(1, 3, figsize=(11, 4), sharey=True, layout="constrained")
for ax, source in zip(axes, ("printed", "parabola", "true g-line"), strict=True):
    styles = ["-o", "--s", "-.^", ":v", "-D", "k--"]
    table_5.xs(source, level=1).plot(ax=ax, logy=True, style=styles, ms=4, legend=ax is axes[0])
    ax.set(title=source, ylabel="probability of failure")
plt.show()

# %% [markdown]
# ## Does weighting reduce the error?
#
# Our draws come from a Gaussian copula, so the true Pf is known. For each of a dozen samples we
# take Pf from the copula that each criterion prefers, and from the entropy-weighted mixture. The
# margins are the true ones, and the slope is the safest of Table 5, where the copula matters most.

# %%
safest = strengths(1.490 / 1.143)
true_pf = pg.failure_probability(slope, pg.JointDistribution(safest, stated.copula)).pf
rows, disagreements = [], 0
for fit, criteria in samples:
    models = [pg.JointDistribution(safest, fit.copulas[name].copula) for name in names]
    pf = pd.Series([pg.failure_probability(slope, each).pf for each in models], PRINTED.index)
    costs = criteria.assign(p=-criteria.p, bias=criteria.bias.abs())
    disagreements += costs.idxmin().nunique() > 1
    weights = pd.Series(pg.inference.entropy_weights(criteria).weights)
    row = {f"best by {name}": pf[winner] for name, winner in costs.idxmin().items()}
    rows.append({**row, "weighted": pf @ weights})
ratios = pd.DataFrame(rows) / true_pf
print(f"The four criteria disagree in {disagreements} of {len(samples)} simulated samples.")
print("Estimated Pf over the true Pf:")
display(ratios.agg(["min", "median", "max"]).T)

# %% tags=["remove-input"]
assert ratios.weighted.min() > 2 and ratios.std().idxmin() == "weighted"

# %% [markdown]
# ## The paper's conclusions
#
# - **A parabola fits the g-line well.** By R² it does, but it overstates this slope's Pf by about
#   three quarters, and by more as the slope gets safer. pycopgeo integrates under the true line.
# - **The criteria prefer different copulas.** This holds in nearly all our samples.
# - **Copulas differ more as FS rises.** This holds, and more strongly on the true g-line. For the
#   safer slopes the Gaussian and Gumbel copulas give the least Pf, as the paper finds.
# - **Weighting reduces the error.** It makes Pf steadier from sample to sample, but not more
#   accurate: here the mixture is always several times too high. The true copula has the lightest
#   tail of the five, so any mixture errs to the safe side; with a heavy-tailed truth it need not.
