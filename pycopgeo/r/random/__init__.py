"""R's own random numbers, with no R."""

from pycopgeo.r.random._copulas import is_drawn_as_in_r as is_drawn_as_in_r
from pycopgeo.r.random._stream import DrawsItself as DrawsItself
from pycopgeo.r.random._stream import Stream

__all__ = ["Stream"]
