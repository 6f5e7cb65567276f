"""The study that solves a scenario over many values of one parameter: a trade-off curve."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from pydantic import field_validator

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import choose_from, currency_in, exact, listing
from desktop_app.engine import sweep
from desktop_app.engine.case import Case
from desktop_app.engine.scoring import shown_plan
from desktop_app.engine.sweep import Point
from desktop_app.model.area import Area
from desktop_app.model.scenario import Result, Scenario, proof_label, result_json
from desktop_app.model.service import CALLS_AN_HOUR, Measure
from desktop_app.model.study import StudyResult
from desktop_app.publish.curves import Figure, Swept, draw_sweep
from desktop_app.sdk.blocks import Block, Heading, Paragraph, Picture, Rows
from desktop_app.sdk.parameters import Options, fields_of, parameter, parse_settings
from desktop_app.sdk.plugin_api import Curve, Reads, Section, Target
from desktop_app.sdk.registry import plugin_named, scenario_fields
from desktop_app.sdk.study_api import Preset, Studied, StudyKind, Subject
from desktop_app.sdk.view_api import Column, Table, View
from solvers.watch import Watch


class SweepOptions(Options):
    vary: str | None = parameter(
        None, "Vary", "The parameter to sweep.", blank="the model's first curve", picks="offered"
    )
    values: str | None = parameter(
        None, "Values", "Such as 4, 6, 8, or first:last:step.", blank="the model's own"
    )
    hold: tuple[str, ...] = parameter(
        (),
        "Hold",
        "Other parameters to set for every point, as KEY=VALUE. Put ; between two.",
        blank="as in the scenario",
        picks="filters",
    )
    show: str | None = parameter(
        None, "Show", "The figure to draw.", blank="the curve's own", picks="offered"
    )

    @field_validator("hold", mode="before")
    @classmethod
    def _as_typed(cls, hold: object) -> object:
        return fields_of(cls)["hold"].parse(hold) or () if isinstance(hold, str) else hold


def curve_of(subject: Subject, options: SweepOptions) -> Curve:
    """Without both a parameter and values, the model's own curve supplies the rest."""
    (scenario,) = subject.scenarios
    plugin = plugin_named(scenario.plugin)
    held = parse_settings(scenario_fields(plugin), options.hold, subject.area)
    offered = sweep.curves_of(subject.area, scenario.with_parameters(held))
    offered = [curve for curve in offered if options.vary in (None, curve.parameter)]
    if options.vary and options.values:
        field = sweep.swept_field(scenario, options.vary)
        plain = Curve(f"{plugin.objective} against {field.title.lower()}", field.name, ())
        alike = [curve for curve in offered if _hold(scenario, curve) == list(options.hold)]
        curve = replace(alike[0] if alike and options.show else plain, settings=held)
    elif offered:
        curve = replace(offered[0], settings=offered[0].settings | held)
    else:
        raise InputError(
            "Give the parameter to vary and its values (--parameter standard --values 4:12:2)."
        )
    if options.values:
        field = sweep.swept_field(scenario, curve.parameter)
        currency_in(options.values, subject.area.prices.currency)
        curve = replace(curve, values=sweep.parse_values(field, options.values))
    return curve


def points_of(studied: Studied[SweepOptions]) -> list[Point]:
    curve = curve_of(studied.subject, studied.options)
    scenarios = sweep.scenarios_along(studied.subject.scenarios[0], curve)
    solved = studied.result.for_views.get("parameters", {})
    points = []
    for point, stamp in zip(studied.result.data["points"], studied.result.for_views["stamps"]):
        fields = {key: point[key] for key in point if key in Result.model_fields}
        result = Result(**fields, inputs=stamp, parameters=solved.get(stamp, {}))
        points.append(Point(point["value"], replace(scenarios[point["value"]], result=result)))
    return points


def swept_of(studied: Studied[SweepOptions]) -> Swept:
    (scenario,) = studied.subject.scenarios
    curve = curve_of(studied.subject, studied.options)
    field = sweep.swept_field(scenario, curve.parameter)
    figures = {key: Figure(*parts) for key, *parts in studied.result.for_views["figures"]}
    points = points_of(studied)
    show = studied.options.show
    if show and show not in figures and any(point.result.has_plan for point in points):
        raise InputError(f'Show: there is no figure "{show}". {choose_from(show, list(figures))}')
    if show and show in figures and show != curve.measure:
        title = f"{figures[show].label} against {field.title.lower()}"
        curve = replace(curve, measure=show, title=title)
    unit = field.unit_in(Case.unrouted(studied.subject.area, scenario).measured)
    return Swept(curve, field, unit, figures, points)


def points_table(studied: Studied[SweepOptions]) -> Table:
    swept = swept_of(studied)
    points = swept.points
    columns = [
        Column(swept.field.title, [point.value for point in points], swept.unit),
        Column("Status", [point.status for point in points]),
    ]
    # The objective is often one of the model's own figures too.
    first_of_each = {figure.label: key for key, figure in reversed(swept.figures.items())}
    for key, (label, unit) in swept.figures.items():
        if first_of_each[label] == key:
            title = f"{label} in the plan" if label == swept.field.title else label
            columns.append(Column(title, [point.figure(key) for point in points], unit))
    columns.append(Column("Bound", [point.result.bound for point in points]))
    sites = studied.subject.area.sites
    labels = dict(zip(sites.ids, sites.labels))
    plans = [
        [labels[station["site"]] for station in point.result.stations if "site" in station]
        for point in points
    ]
    today = [label for label, exists in zip(sites.labels, sites.existing) if exists]
    if any(plans):
        columns.append(
            Column(
                "Opens", [", ".join(name for name in plan if name not in today) for plan in plans]
            )
        )
    if any(plans) and today:
        columns.append(
            Column(
                "Closes",
                [", ".join(name for name in today if plan and name not in plan) for plan in plans],
            )
        )
    return Table(columns, kind="point", ids=[exact(point.value) for point in points])


def _blocks(studied: Studied[SweepOptions]) -> list[Block]:
    """Tell the one figure that is drawn."""
    swept = swept_of(studied)
    key = swept.curve.measure
    points = [point for point in swept.points if point.figure(key) is not None]
    if len(points) < 2 or key not in swept.figures:
        return []

    label, unit = swept.figures[key]
    figures = [Measure(key, label, point.figure(key), unit).text for point in points]
    values = [f"{swept.field.brief(point.value)} {swept.unit}".strip() for point in points]
    title = swept.field.title
    columns = [
        Column(title, values),
        Column(label, figures),
        Column("Proof", [proof_label(point.result) for point in points]),
    ]
    return [
        Heading(
            f"{label}: from {figures[0]} to {figures[-1]}, as {title} goes from {values[0]} to "
            f"{values[-1]}"
        ),
        Paragraph(
            f'Each point is the best plan found for "{studied.subject.scenarios[0].name}" '
            "with that "
            f"value. {studied.result.for_views['caution']}"
        ),
        Picture(lambda figure: draw_sweep(figure, swept), view="curve"),
        Rows(Table(columns)),
    ]


def _run(subject: Subject, options: SweepOptions, executor: Executor, watch: Watch) -> StudyResult:
    (scenario,) = subject.scenarios
    curve = curve_of(subject, options)
    figures = [("objective", plugin_named(scenario.plugin).objective, "")]
    points: list[Point] = []
    watch.step("Solving the first points")
    for point in sweep.sweep_points(subject.area, scenario, curve, executor, subject.time_limit):
        points = sorted([*points, point], key=lambda point: point.value)
        if len(figures) == 1 and point.result.has_plan:
            figures += _figures_of(subject.area, point)
            # An objective that counts calls is one of the figures too, which has its unit.
            for key, label, unit in figures[1:]:
                if unit == CALLS_AN_HOUR and point.figure(key) == point.result.objective:
                    figures[0] = "objective", label, unit
        watch.so_far(_result(subject.area, curve, points, figures))
        watch.step(f"Solved {len(points)} of {len(curve.values)} points")
    return _result(subject.area, curve, points, figures)


def _result(
    area: Area, curve: Curve, points: Sequence[Point], figures: Sequence[tuple[str, str, str]]
) -> StudyResult:
    proven = sum(point.status == "optimal" for point in points)
    text = f"{len(points)} of {len(curve.values)} points solved, {proven} of them proven optimal."
    caution = _caution(area, curve, points)
    if lacking := [exact(point.value) for point in points if point.result.lacks_sites]:
        caution = f"There are too few sites for {listing(lacking, 4)}. {caution}".strip()
    listed = [{"value": point.value} | result_json(point.scenario) for point in points]
    stamps = [point.result.inputs for point in points]
    return StudyResult(
        message=f"{text} {caution}".strip(),
        data={"parameter": curve.parameter, "points": listed},
        for_views={
            "stamps": stamps,
            "parameters": {point.result.inputs: point.result.parameters for point in points},
            "figures": list(figures),
            "caution": caution,
        },
        complete=len(points) == len(curve.values),
    )


def _figures_of(area: Area, point: Point) -> list[tuple[str, str, str]]:
    """Where plans are simulated, the model keeps only the figures of its objective."""
    shown = shown_plan(area, point.scenario)
    assert shown is not None
    measures = [*shown.evaluation.measures, *shown.judged.service.measures(shown.area.unit)]
    return [(m.key, m.label, m.unit) for m in measures if m.value is not None]


def _caution(area: Area, curve: Curve, points: Sequence[Point]) -> str:
    """Say why a curve may be flat for no fault of the city's."""
    if curve.parameter in curve.settings:
        return f"{curve.parameter} is varied, so the value to hold it at is not used."
    if curve.parameter != "level" or not points:
        return ""
    if Case.unrouted(area, points[0].scenario).parameters.rule == "signed-distance":
        return "The rule signed-distance ignores the level. Choose another rule to see it matter."
    return ""


def _hold(scenario: Scenario, curve: Curve) -> list[str]:
    fields = scenario_fields(plugin_named(scenario.plugin))
    return [f"{name}={fields[name].format(value)}" for name, value in curve.settings.items()]


def _presets(subject: Subject) -> list[Preset]:
    (scenario,) = subject.scenarios
    presets = []
    for curve in sweep.curves_of(subject.area, scenario):
        options: Json = {
            "vary": curve.parameter,
            "values": ", ".join(map(exact, curve.values)),
            "show": curve.measure,
        }
        if curve.settings:
            options["hold"] = _hold(scenario, curve)
        presets.append(Preset(curve.title, options))
    return presets


def _choices(subject: Subject, result: StudyResult | None) -> dict[str, dict[str, str]]:
    fields = sweep.numeric_fields(subject.scenarios[0])
    figures = result.for_views.get("figures", ()) if result else ()
    return {
        "vary": {name: field.title for name, field in fields.items()},
        "show": {key: label for key, label, _ in figures},
    }


def _variants(subject: Subject, options: SweepOptions) -> list[Scenario]:
    return list(sweep.scenarios_along(subject.scenarios[0], curve_of(subject, options)).values())


def _offers(studied: Studied[SweepOptions], target: Target) -> Scenario | None:
    points = points_of(studied) if target.kind == "point" else []
    return next((point.scenario for point in points if exact(point.value) == target.id), None)


SWEEP = StudyKind(
    title="Trade-off curves",
    question="How does the best plan change as one parameter does?",
    options=SweepOptions,
    run=_run,
    views=[
        View("Curve", lambda figure, studied: draw_sweep(figure, swept_of(studied))),
        View("Points", table=points_table),
    ],
    needs="scenario",
    form=[Section("", ["vary", "values", "hold", "show"])],
    reads=Reads(),
    presets=_presets,
    choices=_choices,
    display=["show"],
    variants=_variants,
    offers=_offers,
    blocks=_blocks,
)
