"""The parameters of searches that step to the best neighbour."""

from typing import Annotated, Literal

from problems.fields import Count
from problems.method import Params, Tune


class NeighbourhoodParams(Params):
    neighbourhood: Annotated[Literal["wide", "listed"], Tune()] = "wide"
    """A sample of all the problem's moves, or each move it lists (paint-shop: the paper's)."""
    sample_size: Annotated[Count, Tune(5, 300, log=True, when=("neighbourhood", "wide"))] = 40
    """Random neighbours to look at in each step."""

    @property
    def sample(self) -> int | None:
        return self.sample_size if self.neighbourhood == "wide" else None
