"""A tuning as one page."""

from experiments.report.page import Report, Section
from experiments.report.provenance import provenance_section
from experiments.store.manifest import TUNING, read_manifest
from experiments.tuning.figures import pictures
from experiments.tuning.outcome import Tuned

OPTIONAL = "ablation", "last-race"
FAILURES_SHOWN = 5


def save_report(tuned: Tuned) -> None:
    (tuned.folder / "figures" / "ablation.png").unlink(missing_ok=True)
    drawn, manifest = pictures(tuned), read_manifest(tuned.folder, TUNING)
    sections = [Section("The setting", [], [tuned.parameter_table()], [drawn["importances"]])]
    sections.append(Section("The test", [], [tuned.test_table()], [drawn["test"]]))
    if tuned.ablation:
        sections.append(Section("Ablation", [], [tuned.ablation_table()], [drawn["ablation"]]))
    if tuned.last_race.racers:
        sections.append(Section("The last race", [], [tuned.race_table()]))
    trials = [drawn["history"], drawn["parameters"]]
    sections.append(Section("The trials", [], [tuned.trial_table()], trials))
    finding = list(filter(None, [str(tuned.verdict), tuned.warning]))
    if tuned.failures:
        finding.append(f"{len(tuned.failures):,} runs failed, and count as unsolved.")
        sections.append(Section("The first failed runs", sorted(tuned.failures)[:FAILURES_SHOWN]))
    sections.append(provenance_section(manifest["provenance"], manifest))
    Report(f"Tuning: {tuned.folder.resolve().name}", finding, sections, OPTIONAL).save(tuned.folder)
