"""The least FS of a family of surfaces: in full, from a bank of them, or from a chart."""

from pycopgeo.structures.slope.search._bank import Bank
from pycopgeo.structures.slope.search._chart import StabilityChart, chart_of
from pycopgeo.structures.slope.search._search import Search, search_of

__all__ = ["Bank", "Search", "StabilityChart", "chart_of", "search_of"]
