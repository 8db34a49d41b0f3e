"""The cost curve K(T) in closed form, and its least value."""

from fractions import Fraction
from math import fsum, inf, sqrt
from typing import NamedTuple

from problems.common_cycle.instance import Instance


class Curve(NamedTuple):
    """K(T) = setups / T + holding * T + constant, for T from `shortest` on."""

    setups: float
    holding: float
    constant: float
    shortest: float

    @property
    def unconstrained(self) -> float:
        """The best cycle if setups took no time (T0)."""
        return sqrt(self.setups / self.holding) if self.holding > 0 else 0.0

    @property
    def best(self) -> float:
        """T*. Where the cost does not depend on the cycle, any will do."""
        return max(self.unconstrained, self.shortest) or 1.0


def cost_curve(instance: Instance) -> Curve:
    """Near a full load, floats would lose what is left of 1; so those differences are exact."""
    terms, idle = [], [1.0]
    for product in instance.products:
        demand, defects = product.demand_rate, product.defect_rate
        busy, share = Fraction(demand) / Fraction(product.production_rate), Fraction(defects)
        stocked = float(max(Fraction(0), 1 - busy * (1 + share + share**2)))
        load = min(Fraction(1), busy * (1 + share))
        idle += [-float(load), float(Fraction(float(load)) - load)]
        holding = product.holding_cost * demand / 2 * stocked
        inspection = product.inspection_cost + product.rework_inspection_cost * defects
        constant = demand * (product.processing_cost * (1 + defects) + inspection)
        terms.append((product.setup_cost, holding, constant, product.setup_time))
    setups, holding, constant, setup_time = map(fsum, zip(*terms, strict=True))
    spare = fsum(idle)
    return Curve(setups, holding, constant, setup_time / spare if spare > 0 else inf)
