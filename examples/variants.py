"""Two variants of the paint shop. They take its instance files, spreadsheets and designs."""

from itertools import pairwise

from reworklab.models import PaintShop

WEIGHTS = {"white": 3, "red": 2}


class WeightedTardiness(PaintShop):
    def objective(self, plan, evaluation):
        lateness = evaluation.details["lateness"]
        return sum(WEIGHTS.get(name, 1) * max(0, late) for name, late in lateness.items())

    def lower_bound(self):
        return 0


class ColourChanges(PaintShop):
    """The maximum lateness, and five minutes for each change of colour."""

    def objective(self, plan, evaluation):
        changes = sum(one.product != other.product for one, other in pairwise(plan.batches))
        return evaluation.objective + 5 * changes
