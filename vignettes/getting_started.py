# %% [markdown]
# # Getting started with your own file
#
# From a laboratory's table of shear tests to a slope's probability of failure, and how sure it is.
#
# > The file below holds the **simulated** tests of the set `example`. They describe no real soil.
#
# ## Read the file
#
# We first write a file as a laboratory might send it: a title, semicolons, decimal commas, cohesion
# in MPa, and one test that has no result. To use your own CSV, xlsx or AGS file, set `path` to it
# and drop the lines that write it.

# %%
import tempfile
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
from IPython.display import display

import pycopgeo as pg

scratch = tempfile.TemporaryDirectory()  # removed at the end: name a folder of your own
folder = Path(scratch.name)
path = folder / "simulated_tests.csv"

lines = ["Shear box (simulated)", "Specimen;Cohesion [MPa];Friction angle [deg]"]
for test in pg.datasets.load("example").itertuples():
    lines.append(f"S{test.Index + 1};{test.c / 1000:.4f};{test.phi:.1f}".replace(".", ","))
lines.append("S24;;")
path.write_text("\n".join(lines), encoding="utf-8")
print(*lines[:5], "...", sep="\n")

# %% [markdown]
# `pg.read` returns `c` in kPa and `phi` in degrees. Read its notes: they say which columns and
# units it took, and which lines it left out. A file that could be read in two ways is refused.

# %%
with warnings.catch_warnings(action="ignore", category=pg.io.RowsLeftOut):  # the notes repeat it
    data = pg.read(path)
print(*data.attrs["notes"], sep="\n")
data.attrs["simulated"] = True  # marks every result below; drop this line for measured tests
display(pg.inference.describe(data).round(2))

# %% [markdown]
# ## Fit a joint distribution
#
# A joint distribution has a margin for each strength, and a copula for how the two go together.
# `pg.fit` tries every family and ranks them by BIC. A difference below 2 is no evidence, and so few
# tests seldom single out one family.

# %%
fit = pg.fit(data)
display(fit)

figure, axes = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
pg.report.plot_histogram(fit, "c", ax=axes[0])
pg.report.plot_histogram(fit, "phi", ax=axes[1])
plt.show()

# %% [markdown]
# ## The probability of failure
#
# A structure turns strengths into a factor of safety (FS). It fails below the g-line, where FS = 1.
# Each contour holds 95% of the probability under one copula.

# %%
slope = pg.structures.InfiniteSlope(height=5, angle=33, unit_weight=18)
print(f"FS at the mean strengths: {slope.factor_of_safety(**data[['c', 'phi']].mean()):.2f}")
display(pg.failure_probability(slope, fit.model))

figure, axes = plt.subplots(1, 2, figsize=(10, 4.8), layout="constrained")
pg.report.plot_section(slope, ax=axes[0])
pg.report.plot_contours(fit, slope, ax=axes[1])
plt.show()

# %% [markdown]
# ## How sure is it?
#
# That Pf is exact for the best model, but the tests allow many others. `pg.assess` works out Pf
# under all of them, each as far as the tests support it. Their mean is the *predictive* Pf,
# which is the number to act on. Report it with its interval.

# %%
assessment = pg.assess(data, slope, rng=1)
display(assessment)
pg.report.plot_assessment(assessment)
plt.show()

# %% [markdown]
# ## Design to a target
#
# `pg.design` finds the angle at which the predictive Pf gives β = 3. The best model alone would
# allow a steeper slope, which the tests do not support.

# %%
design = pg.design(data, slope, "angle", target_beta=3, explain=False, rng=1)
print(f"Design for {design.value:.1f}°. The best model alone would give {design.best_value:.1f}°.")

# %% [markdown]
# The interval covers the scatter of these tests and the choice of families. It does not cover a
# bias in the testing, a wrong water table or a mechanism that the structure leaves out.
#
# ## Keep the work
#
# A model saves as JSON, its draws as a table for another program, and the assessment as a report.

# %%
fit.model.save(folder / "model.json")
model = pg.load_model(folder / "model.json")
pg.io.write_table(model.rvs(1000, rng=1), folder / "draws.csv")
pg.report.write(assessment, folder / "slope.html", limit_state=slope, seed=1)
print(*sorted(file.name for file in folder.iterdir()), sep="\n")
scratch.cleanup()

# %% [markdown]
# The command line does the same:
#
# ```sh
# pycopgeo fit tests.csv --report fit.html
# pycopgeo reliability examples/assessment.toml --report slope.html
# ```
