"""The four steps of the planner's path: what belongs to each, and what it has and lacks."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Literal, NamedTuple

from desktop_app.app import preparing
from desktop_app.app.grids.catalogue import GRIDS
from desktop_app.app.presenting import AREA, QUESTIONS, REPORT, TODAY, Part, State
from desktop_app.base.errors import InputError
from desktop_app.base.words import count, filter_words, sentence
from desktop_app.model.area import Area
from desktop_app.model.project import Project
from desktop_app.model.standards import main_standard
from desktop_app.routing.building_sites import sites_at_one_spot
from desktop_app.routing.candidates import can_take_candidates
from desktop_app.sdk.registry import working_study_kinds
from desktop_app.sdk.study_api import needs_a_log

Step = Literal["data", "today", "plan", "report"]
STEPS: dict[Step, str] = {"data": "Data", "today": "Today", "plan": "Plan", "report": "Report"}
_ANSWERED = ("optimal", "done", "feasible", "scored", "today")
# Solving these again would change nothing.
_DEAD_ENDS = ("infeasible", "lacks-sites")


class Item(NamedTuple):
    """Something that a step `has`, `lacks`, or could do with. `command` is a key of the menus."""

    state: Literal["has", "lacks", "optional"]
    words: str
    remedy: str = ""
    command: str = ""


def step_of(project: Project, part: Part) -> Step:
    if part.kind == "report":
        return "report"
    if part.kind in ("area", "grid"):
        return "today" if part == TODAY else "data"
    if part.kind == "kind" or (part.kind == "study" and part.name in project.study_names):
        name = part.name if part.kind == "kind" else project.study(part.name).kind
        kind = working_study_kinds().working.get(name)
        return "today" if kind and kind.needs == "area" else "plan"
    return "plan"


def parts_of(project: Project, step: Step) -> dict[Part, str]:
    """Return what a step lists, each with its title."""
    area = project.area
    if step == "data":
        grids = {Part("grid", key): grid.title for key, grid in GRIDS.items() if grid.applies(area)}
        return {AREA: "Study area"} | grids
    if step == "report":
        return {REPORT: "The report"}
    studies = [
        study for study in project.studies if step_of(project, Part("study", study.name)) == step
    ]
    if step == "plan":
        parts = {QUESTIONS: "New question"}
        parts |= {Part("scenario", name): name for name in project.scenario_names}
        return parts | {Part("study", study.name): study.name for study in studies}
    parts = {}
    for kind, title in record_kinds(area).items():
        made = {Part("study", study.name): study.name for study in studies if study.kind == kind}
        parts |= made or {Part("kind", kind): title}
    return (
        parts
        | {Part("study", study.name): study.name for study in studies}
        | {TODAY: "Today's stations"}
    )


def record_kinds(area: Area) -> dict[str, str]:
    """Return the title of each kind of study that the area alone allows, the quick ones first."""
    kinds = working_study_kinds().working
    usable = [
        name
        for name, kind in kinds.items()
        if kind.needs == "area" and (area.call_log or not needs_a_log(kind))
    ]
    return {
        name: kinds[name].title for name in sorted(usable, key=lambda key: not kinds[key].quick)
    }


def checklists(project: Project, states: Mapping[Part, State]) -> dict[Step, list[Item]]:
    area = project.area

    def scenarios_that_are(wanted: tuple[str, ...]) -> list[str]:
        names = project.scenario_names
        return [name for name in names if states.get(Part("scenario", name)) in wanted]

    answered = scenarios_that_are(_ANSWERED)
    lists: dict[Step, list[Item]] = {
        "data": _data(area),
        "today": [Item("lacks", "a call log that can be read", "Import it again", "import")],
        "plan": _plan(project, answered, scenarios_that_are(_DEAD_ENDS)),
        "report": _report(project, answered),
    }
    with suppress(InputError):
        lists["today"] = _today(area)
    return lists


def status_of(items: list[Item]) -> str:
    """Return a line for the bar of steps."""
    lacks = [item.words for item in items if item.state == "lacks"]
    has = [item.words for item in items if item.state == "has"]
    if lacks:
        return sentence(" · ".join([*has[:1], f"needs {lacks[0]}"]))
    return sentence(", ".join(words.partition(" for ")[0] for words in has[:3]))


def _data(area: Area) -> list[Item]:
    items = []
    if calls := area.call_totals().get("calls"):
        items.append(Item("has", count(int(calls), "call", digits=True)))
    if len(area.zones):
        items.append(Item("has", count(len(area.zones), "zone", digits=True)))
    else:
        lack = "places for the calls" if area.call_log else "a call log or zones"
        items.append(Item("lacks", lack, "Import", "import"))
    stations = area.stations_today
    could_mark = "today" in preparing.setup_steps(area, ["today"], fit=False)
    if stations:
        items.insert(1, Item("has", count(stations, "station", digits=True)))
    elif could_mark:
        items.append(Item("lacks", "today's stations", "Take the imported sites", "mark-today"))
    elif not area.rings:
        items.append(Item("optional", "today's stations", "Import", "import"))
    if candidates := len(area.sites) - stations:
        items.append(
            Item("has", count(candidates, "candidate site" if stations else "site", digits=True))
        )
    if area.roads:
        items.append(Item("has", "roads"))
    elif area.travel or area.rings:
        items.append(Item("optional", "roads, for maps and true drive times", "Import", "import"))
    else:
        items.append(Item("lacks", "roads or travel times", "Import", "import"))
    if twins := sites_at_one_spot(area):
        words = f"a look at {count(sum(map(len, twins)), 'site')} that share a spot"
        items.append(Item("optional", words, "Which?", "twins"))
    return items


def _today(area: Area) -> list[Item]:
    if area.call_log is None:
        items = [Item("has", "modelled times only")] if area.sites.existing.any() else []
        return [*items, Item("lacks", "a call log", "Import", "import")]
    items = []
    if standard := main_standard(area.standards):
        which = f" for {filter_words(standard.where)}" if standard.where else ""
        items.append(Item("has", f"a standard of {standard.limit}{which}", "Change", "standard"))
    else:
        items.append(Item("has", "the log"))
        items.append(Item("lacks", "a standard", "Set it", "standard"))
    if area.calibration and area.calibration.tested and not preparing.needs_fit(area):
        items.append(Item("has", "a tested model"))
    elif area.calibration and not preparing.needs_fit(area):
        items.append(Item("optional", "a test of the model", "Fit and test", "fit-model"))
    elif preparing.needs_fit(area):
        words = "a fit for these calls" if area.calibration else "a fitted model"
        items.append(Item("lacks", words, "Fit and test", "fit-model"))
    if area.knows_fleet:
        items.append(Item("has", "the fleet"))
    elif area.calibration and area.calibration.knows_fleet:
        items.append(Item("has", "the fleet, from the log"))
    return items


def _plan(project: Project, answered: list[str], dead_ends: list[str]) -> list[Item]:
    area = project.area
    items = [Item("has", count(len(answered), "answer", digits=True))] if answered else []
    if dead_ends:
        items.append(Item("has", f"{count(len(dead_ends), 'question', digits=True)} with no plan"))
    if waiting := len(project.scenarios) - len(answered) - len(dead_ends):
        words = f"{waiting} solved or brought up to date"
        items.append(Item("lacks", words, "Solve all", "solve-all"))
    if not project.scenarios:
        items.append(Item("lacks", "a question", "Choose one", "new-scenario"))
    if area.sites.existing.all() and can_take_candidates(area):
        items.append(Item("optional", "candidate sites", "Lay them out", "candidates"))
    return items


def _report(project: Project, answered: list[str]) -> list[Item]:
    items = [Item("has", count(len(answered), "plan", digits=True))] if answered else []
    if project.area.call_log:
        items.append(Item("has", "today's record"))
    if not answered:
        items.append(Item("lacks", "a plan", "Ask a question", "new-scenario"))
    return items
