"""A maintenance plan for people: its batches and maintenance in time order, and the failures."""

from typing import Any, ClassVar

from problems.interface import Evaluation
from problems.maintenance.instance import Instance, Plan
from problems.published.view import Landmarks, Listing, View


class PlanView(View[Instance]):
    objective = "cost"
    row = "run"
    level = "parts"
    meanings: ClassVar = {"defect": "work out of control"}
    listed = (
        "batches_per_run",
        "first_setup",
        "batch_starts",
        "maintenance_starts",
        "failure_times",
    )

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        instance, details = self.instance, evaluation.details
        steps: list[list[Any]] = []
        runs = zip(plan.runs, details["batch_starts"], details["maintenance_starts"], strict=True)
        for run, (sizes, starts, stop) in enumerate(runs, 1):
            for number, (size, start) in enumerate(zip(sizes, starts, strict=True), 1):
                setup, end = start - instance.setup_time, start + size * instance.processing_time
                steps.append([run, f"batch {number}", size, setup, start, end])
            steps.append([run, "maintenance", None, None, stop, stop + instance.maintenance_time])
        failures = [[number, time] for number, time in enumerate(details["failure_times"], 1)]
        title = "Failures" if len(failures) == details["repairs"] else "The first failures"
        return [
            Listing("Plan", ["run", "step", "parts", "setup", "start", "end"], steps),
            Listing(title, ["failure", "time"], failures),
        ]

    def landmarks(self, plan: Plan, evaluation: Evaluation) -> Landmarks:
        failures = evaluation.details["failure_times"]
        return Landmarks(moments={"due date": [self.instance.due_date], "failure": failures})
