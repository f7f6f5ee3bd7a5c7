# %% [markdown]
# # An embankment on soft clay
#
# A 6 m embankment with a berm is to be built on 4 m of soft clay, over a firm base. The site has 24
# unconsolidated triaxial tests. Will it stand at the end of construction, and what would an
# analysis of circles have said?
#
# > The tests are **simulated**. They describe no real site.

# %% tags=["hide-input"]
import tempfile
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

import pycopgeo as pg
from pycopgeo.structures import Layer, Slope

rng = np.random.default_rng(1)
depths = np.sort(rng.uniform(0.3, 4, 24)).round(1)
measured = ((14 + 1.2 * depths) * rng.lognormal(0, 0.12, 24)).round(1)
folder = tempfile.TemporaryDirectory()
sheet = Path(folder.name) / "simulated_uu_tests.csv"
pd.DataFrame({"Depth (m)": depths, "su (kPa)": measured}).to_csv(sheet, index=False)

# %% [markdown]
# ## The tests
#
# An AGS file is read in the same way, and `kind` then chooses triaxial tests or vanes.

# %%
tests = pg.read(sheet, strength="undrained")
tests.plot.scatter("su", "depth", xlim=(0, 30), ylim=(4.5, 0), figsize=(4, 4))
plt.show()

# %% [markdown]
# ## The section
#
# The clay is `undrained`, so it takes su from the tests, with its change in depth. Its top is the
# ground in which the holes were bored. The fill's strength is stated.

# %%
layers = [
    Layer(name="fill", bottom=0, c=0, phi=34, unit_weight=20),
    Layer(name="clay", undrained=True, unit_weight=16),
]
bank = Slope(layers=layers, height=6, angle=22, bench_height=3, berm=16, base=-4)
circles = replace(bank, method="bishop", surfaces="circles")

result = pg.assess(tests, bank, rng=1, explain=False)
display(result)

# %% [markdown]
# ## What the circle would have hidden

# %%
by_circles = pg.assess(tests, circles, rng=1, explain=False)
medians = {name: margin.ppf(0.5) for name, margin in result.model.margins.items()}
figure, axes = plt.subplots(2, 1, figsize=(9, 6), layout="constrained")
for ax, slope, found in zip(axes, [circles, bank], [by_circles, result], strict=True):
    pg.report.plot_section(slope, ax=ax, **medians)
    ax.set_title(f"{slope.surfaces.capitalize()}: predictive Pf = {found.predictive_pf:.2g}")
plt.show()

# %% [markdown]
# The critical circle lies in the lower face, and suggests flattening it. The real slide runs along
# the bottom of the clay under the whole berm, where no circle can follow it, and is over twice as
# likely. The analysis of circles warns of it:

# %%
print(*(note for note in by_circles.notes if note.code == "not_circular"))
assert result.predictive_pf > 2 * by_circles.predictive_pf

# %% [markdown]
# ## The forces, for a checker

# %%
slip = bank.critical_surface(**medians)
display(slip, slip.slices.round(1).iloc[::5])

# %% [markdown]
# These figures take one specimen's strength for the whole layer's, which overstates Pf. Give a
# `fluctuation` to let weak and strong spots average out along the slip. To size the berm, use
# `pg.design(tests, bank, "berm", target_beta=3)`.

# %% tags=["remove-input"]
folder.cleanup()
