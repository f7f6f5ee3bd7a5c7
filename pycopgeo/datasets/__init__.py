"""Published shear-strength datasets: their catalogue, their rows and Wu's printed tables.

>>> import pycopgeo as pg
>>> pg.datasets.load("example").shape
(23, 2)
"""

from pycopgeo.datasets._catalogue import WU2015, catalogue
from pycopgeo.datasets._catalogue import entry as entry
from pycopgeo.datasets._load import at_hand as at_hand
from pycopgeo.datasets._load import download, load, summary
from pycopgeo.datasets._measured import NotAtHand as NotAtHand
from pycopgeo.datasets._published import errata as errata
from pycopgeo.datasets._published import printed_rows as printed_rows
from pycopgeo.datasets._published import printed_statistics as printed_statistics
from pycopgeo.datasets._published import printed_table, published_model

__all__ = ["WU2015", "catalogue", "download", "load", "printed_table", "published_model", "summary"]
