from .blocks import build as build
from .cutting import sections as sections
from .fitting import Fit as Fit, fit as fit
from .measurement import Measurement as Measurement
from .measuring import measure as measure
from .parameters import Parameters as Parameters
