"""Score several plans on one basis, so that their figures differ only by their stations."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import listing
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import evaluate_plan, score_today
from desktop_app.model.area import Area
from desktop_app.model.roads import folded
from desktop_app.model.scenario import Scenario, Station, free_name
from desktop_app.model.service import Measure, Service
from desktop_app.sdk.parameters import Parameters, fields_of
from desktop_app.sdk.plugin_api import Shown
from desktop_app.sdk.registry import condition_fields, plugin_named
from desktop_app.sdk.study_api import NamedPlan

# The parameters that say how trips are timed and weighed, as opposed to what is asked for.
_READINGS = (*fields_of(Parameters), "turnout")


@dataclass(frozen=True)
class Comparison:
    """Each plan is set against the first. `basis` says what changed to make that fair."""

    plans: list[NamedPlan]
    basis: str = ""
    # Plans that were solved on another basis, for which alone their proof holds.
    rescored: frozenset[str] = frozenset()
    # Whether every plan is simulated on the same calls.
    played: bool = False


def against_today(shown: Shown) -> Comparison | None:
    """Return a plan beside today's under its own scenario, if there is a today."""
    if shown.today is None:
        return None
    return Comparison([NamedPlan("Today", shown.today), NamedPlan("This plan", shown)])


def against_baseline(shown: Shown) -> Comparison | None:
    """A what-if of closed roads is set against the same stations with them open."""
    if shown.when_open is None:
        return against_today(shown)
    return Comparison([NamedPlan("Roads open", shown.when_open), NamedPlan("Roads closed", shown)])


def on_one_basis(
    area: Area,
    scenarios: Sequence[Scenario],
    plans: Sequence[NamedPlan],
    with_today: bool = True,
    own_closures: bool = False,
) -> Comparison:
    """The first plan that chooses among sites and has a standard sets the basis.

    If a model that plays calls is among them, it sets the basis, and plays them all.
    """
    lead = min(plans, key=lambda plan: (_on_rings(plan.shown), not plan.shown.service.has_standard))
    players = [plan for plan, own in zip(plans, scenarios) if plugin_named(own.plugin).dispatches]
    is_played = bool(players) and not any(_on_rings(plan.shown) for plan in plans)
    lead = players[0] if is_played else lead
    readings = _readings(lead.shown)
    closed = [] if own_closures else _closed_in_all(plans)

    cases = [_case(area, own, readings, None if own_closures else closed) for own in scenarios]
    entries = list(zip(plans, cases))
    if with_today:
        entries = _with_today_first(entries, [_case(area, s, readings, closed) for s in scenarios])
    player = next(case for plan, case in zip(plans, cases) if plan is lead) if is_played else None
    scorer = _Scorer(lead.shown, cases, player)
    compared = [NamedPlan(plan.name, scorer.score(plan.shown, case)) for plan, case in entries]
    remarks = _on_readings(plans, lead)
    if not is_played:
        remarks += _on_own_figures(plans, cases, scorer)
    elif len(plans) > 1:
        others = [plan.name for plan in plans if plan is not lead]
        text = f'Every plan is played on the same calls, as in "{lead.name}".'
        remarks.append(_Remark(text, others))
    remarks += _on_closures(plans, closed, own_closures)

    basis = " ".join(remark.text for remark in remarks)
    rescored = frozenset(name for remark in remarks for name in remark.rescored)
    return Comparison(compared, basis, rescored, is_played)


class _Remark(NamedTuple):
    """A sentence on the basis, and the plans that it takes off their own."""

    text: str
    rescored: Sequence[str] = ()


def _on_readings(plans: Sequence[NamedPlan], lead: NamedPlan) -> list[_Remark]:
    differences = {plan.name: _differences(plan.shown, lead.shown) for plan in plans}
    differing = list(dict.fromkeys(word for words in differences.values() for word in words))
    if not differing:
        return []
    text = (
        f"The scenarios differ in {listing(differing)}, so all are scored as in "
        f'"{lead.name}": {_described(lead.shown, differing)}.'
    )
    return [_Remark(text, [name for name, words in differences.items() if words])]


def _on_own_figures(
    plans: Sequence[NamedPlan], cases: Sequence[Case], scorer: "_Scorer"
) -> list[_Remark]:
    remarks = []
    for plan, case in zip(plans, cases):
        if names := scorer.overruled(_along_rings_of(case.area, plan.shown), case):
            judge = next(own for own, other in zip(plans, cases) if other is scorer.judge(case))
            text = (
                f'The model\'s own figures for "{plan.name}" are worked out as in "{judge.name}": '
                f"{_described(judge.shown, names)}."
            )
            remarks.append(_Remark(text, [plan.name]))
    return remarks


def _on_closures(
    plans: Sequence[NamedPlan], closed: Sequence[str], own_closures: bool
) -> list[_Remark]:
    """`closed` has the roads that are closed for every plan."""
    remarks = []
    if closed:
        remarks.append(_Remark(f"Every plan is scored with {listing(closed)} closed."))
    shared = set(map(folded, closed))
    for plan in plans:
        own = [road for road in plan.shown.conditions.closed if folded(road) not in shared]
        if own and own_closures:
            remarks.append(_Remark(f'"{plan.name}" is scored with {listing(own)} closed.'))
        elif own:
            text = f'"{plan.name}" closes {listing(own)}, but is scored without that.'
            remarks.append(_Remark(text, [plan.name]))
    return remarks


class _Scorer:
    def __init__(self, lead: Shown, cases: Sequence[Case], player: Case | None) -> None:
        self._lead = lead
        self._player = player
        self._turnout = _readings(lead)["turnout"]
        self._demand = lead.area.demand(lead.parameters.demand)
        # A model's own figures rest on its parameters, so its first scenario scores all its plans.
        self._judges: dict[str, Case] = {}
        for case in cases:
            self._judges.setdefault(case.plugin_name, case)

    def score(self, shown: Shown, case: Case) -> Shown:
        if self._player:
            return self._played(shown, replace(self._player, conditions=case.conditions))
        shown = _along_rings_of(case.area, shown)
        evaluation = evaluate_plan(case, shown.stations)
        measures = self._own_measures(shown, case)
        if fleet := sum(station.get("vehicles", 0) for station in shown.stations):
            measures.append(Measure("vehicles", "Vehicles", fleet))
        service = self._service(case, shown.stations, evaluation.service)
        evaluation = replace(evaluation, service=service, measures=measures)
        return Shown(case.area, case.parameters, shown.result, evaluation, None, case.conditions)

    @staticmethod
    def _played(shown: Shown, case: Case) -> Shown:
        result = shown.result
        if result.is_today:
            result = result.model_copy(
                update={"stations": case.todays_stations() or shown.stations}
            )
        evaluation = evaluate_plan(case, result.stations)
        return Shown(case.area, case.parameters, result, evaluation, None, case.conditions)

    def judge(self, case: Case) -> Case:
        return self._judges[case.plugin_name]

    def overruled(self, shown: Shown, case: Case) -> list[str]:
        """Return the parameters of a scenario whose values in the judge change its figures."""
        judge = self.judge(case).parameters

        def figures(parameters: Parameters) -> list[Measure] | None:
            with suppress(InputError):
                return list(
                    evaluate_plan(replace(case, parameters=parameters), shown.stations).measures
                )
            return None

        differing = {
            name: value
            for name, value in judge
            if name != "standard" and value != getattr(case.parameters, name)
        }
        own = figures(case.parameters) if differing else None
        return [
            name
            for name, value in differing.items()
            if figures(case.parameters.model_copy(update={name: value})) not in (own, None)
        ]

    def _service(self, case: Case, stations: list[Station], own: Service) -> Service:
        standard = self._lead.service.standard
        if not all("site" in station for station in stations):
            time = own.time + self._turnout
            backup_time = own.backup_time + self._turnout
            return replace(
                own, time=time, backup_time=backup_time, demand=self._demand, standard=standard
            )
        index = case.area.sites.index
        sites = np.array([index[station["site"]] for station in stations], dtype=np.intp)
        times = self._lead.parameters.crisp(case.area.times(sites)) + self._turnout
        # Capacities may send a zone past its nearest station.
        assigned = own.station if (own.backup_time < own.time).any() else None
        service = Service.of(own.stations, times, self._demand, standard, assigned)
        return case.with_chances(service, stations)

    def _own_measures(self, shown: Shown, case: Case) -> list[Measure]:
        measures = []
        for name, judge in self._judges.items():
            if shown.result.is_today:
                stations = judge.todays_stations()
            else:
                stations = shown.stations if name == case.plugin_name else []
            if not stations:
                continue
            with suppress(InputError):
                evaluation = evaluate_plan(replace(judge, conditions=case.conditions), stations)
                if _same_standard(evaluation.service, self._lead.service):
                    own = [m for m in evaluation.measures if m.key != "vehicles"]
                    measures += [replace(m, key=f"{name}.{m.key}") for m in own]
        return measures


def _along_rings_of(area: Area, shown: Shown) -> Shown:
    """A position on a ring is a time, so it differs between base and fitted times."""
    lengths = {ring.id: ring.length for ring in shown.area.rings}
    scale = {ring.id: ring.length / lengths.get(ring.id, ring.length) for ring in area.rings}
    if not _on_rings(shown) or set(scale.values()) <= {1}:
        return shown
    stations = [own | {"at": own["at"] * scale[own["ring"]]} for own in shown.stations]
    return replace(shown, result=shown.result.model_copy(update={"stations": stations}))


def _with_today_first(
    entries: list[tuple[NamedPlan, Case]], cases: Sequence[Case]
) -> list[tuple[NamedPlan, Case]]:
    """Take today from a model that knows its vehicles, if there is one."""
    todays = [(today, case) for case in cases if (today := score_today(case))]
    if not todays:
        return entries
    today, case = min(todays, key=lambda own: (_on_rings(own[0]), not _has_vehicles(own[0])))

    def is_today(plan: NamedPlan) -> bool:
        closed = len(plan.shown.conditions.closed) > len(case.conditions.closed)
        return (
            plan.shown.result.is_today and _on_rings(plan.shown) == _on_rings(today) and not closed
        )

    others = [entry for entry in entries if not is_today(entry[0])]
    names = [plan.name for plan, _ in entries if is_today(plan)]
    taken = [plan.name for plan, _ in others]
    closing = any(plan.name == "Today" and plan.shown.conditions.closed for plan, _ in others)
    name = names[0] if names else free_name("Today, roads open" if closing else "Today", taken)
    return [(NamedPlan(name, today), case), *others]


def _case(area: Area, scenario: Scenario, readings: Json, closed: list[str] | None) -> Case:
    plugin = plugin_named(scenario.plugin)
    names = (_READINGS & fields_of(plugin.parameters).keys()) | condition_fields(plugin).keys()
    changes = {name: readings[name] for name in readings if name in names}
    if closed is not None and "closed" in condition_fields(plugin):
        changes["closed"] = closed or None
    return Case.of(area, scenario.with_parameters(changes))


def _readings(shown: Shown) -> Json:
    readings = {name: getattr(shown.parameters, name, 0.0) for name in _READINGS}
    used = shown.area.calibration if shown.conditions.travel == "fitted" else None
    return readings | {"travel": shown.conditions.travel, "calibration": used and used.name}


def _closed_in_all(plans: Sequence[NamedPlan]) -> list[str]:
    each = [set(map(folded, plan.shown.conditions.closed)) for plan in plans]
    labels = plans[0].shown.conditions.closed
    return [label for label in labels if all(folded(label) in own for own in each)]


def _differences(shown: Shown, lead: Shown) -> list[str]:
    own = _readings(shown)
    names = [name for name, value in _readings(lead).items() if own[name] != value]
    if "travel" in names:
        names.remove("calibration")
    return names if _same_standard(shown.service, lead.service) else [*names, "standard"]


def _same_standard(service: Service, lead: Service) -> bool:
    return not service.has_standard or np.array_equal(service.standard, lead.standard)


def _described(lead: Shown, names: Sequence[str]) -> str:
    fields = fields_of(type(lead.parameters))
    parts = []
    for name in names:
        if name == "standard":
            standards = lead.service.standards
            value = lead.area.trip(standards[0]) if len(standards) == 1 else "by zone"
            value = value if lead.service.has_standard else "none"
        elif name in fields:
            field = fields[name]
            value = field.brief(getattr(lead.parameters, name)) or field.blank
            value = f"{value} {field.unit_in(lead.area)}".strip()
        else:
            value = _readings(lead).get(name) or "none"
        parts.append(f"{name} {value}")
    return "; ".join(parts)


def _on_rings(shown: Shown) -> bool:
    return any("ring" in station for station in shown.stations)


def _has_vehicles(shown: Shown) -> bool:
    return any("vehicles" in station for station in shown.stations)
