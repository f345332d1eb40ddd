"""How robust DO is: bias curves, influence functions and the simulation study.

The results are those of Rousseeuw, Raymaekers and Hubert (2018), sections 2 and 6. They describe
the estimators as the paper defines them, without the guards `max_ratio` and `min_scale`.
"""

from ._bias import explosion_bias, implosion_bias
from ._influence import influence, outlyingness_influence
from ._population import PopulationScales, population_scales
from ._simulation import Simulation, simulate

__all__ = [
    "PopulationScales",
    "Simulation",
    "explosion_bias",
    "implosion_bias",
    "influence",
    "outlyingness_influence",
    "population_scales",
    "simulate",
]
