import reworklab
from experiments.solve import Limits
from experiments.workers.chunks import _Solvers
from experiments.workers.runs import MethodConfig
from tests.solved import CASES


def test_a_run_gets_the_parameters_that_suit_its_own_instance():
    solvers, auto = _Solvers(), MethodConfig("auto", "auto", {}, Limits())
    day = reworklab.load(CASES / "plant-day.json")
    plain = [each.model_dump(exclude={"defects_after"}) for each in day.instance.products]
    other = reworklab.load(day.instance.model_dump() | {"products": plain}, problem="paint-shop")
    assert [solvers.get(each, auto).params.search for each in (day, other)] == [
        "guided",
        "annealing",
    ]
