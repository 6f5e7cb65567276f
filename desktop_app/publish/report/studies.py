"""The sections that studies supply, the model's test among them."""

from desktop_app.base.words import count, period_words, sentence, span
from desktop_app.engine import studies
from desktop_app.model.calibration import Figures
from desktop_app.model.service import Measure
from desktop_app.publish import sheets
from desktop_app.publish.report import findings
from desktop_app.publish.report.facts import Facts, Found
from desktop_app.publish.report.outline import calibrating_studies
from desktop_app.sdk.blocks import Block, Heading, Headlines, Paragraph, Picture, Rows
from desktop_app.sdk.registry import blamed_on

_LONGEST_HEADING = 130
_MOST_PICTURES = 3
_MOST_TABLES = 2
_SHORT_TABLE = 16


def blocks_of(facts: Facts, found: Found) -> list[Block]:
    """The first is always a Heading."""
    with blamed_on(found.study.kind):
        blocks = list(found.kind.blocks(found.studied)) if found.kind.blocks else []
    blocks = blocks or _usual_blocks(facts, found)
    return blocks if isinstance(blocks[0], Heading) else [Heading(found.study.name), *blocks]


def test_of(facts: Facts) -> Found | None:
    """Return the study that gave the project's model its test, if it still holds."""
    tested = facts.calibration and facts.calibration.tested
    for name in reversed(calibrating_studies(facts.project) if tested else []):
        study = facts.project.study(name)
        kind = studies.kind_of(facts.project, study)
        studied = studies.studied(facts.project, study)
        if studied and kind.calibrates and kind.calibrates(studied).tested == tested:
            return Found(study, kind, studied)
    return None


def test_section(facts: Facts) -> list[Block]:
    """The calibration keeps its test's main figures, even in a copy without the calls."""
    calibration = facts.calibration
    if calibration is None or calibration.tested is None:
        return []

    fitted = findings.fitted_words(calibration)
    tested = calibration.tested
    if facts.plans and all(own.shown.conditions.travel == "base" for own in facts.plans.values()):
        fitted = f"The plans in this report do not use the fitted model. {fitted}"
    period = period_words(tested.first_day, tested.last_day)
    note = "Predicted, with the error against what was observed."
    predicted = _three(tested.predicted, tested.standard)
    found = test_of(facts)
    return [
        Heading(f"On calls that it had never seen, the model was {findings.miss_words(tested)}"),
        Paragraph(
            f"{fitted} It then predicted {count(tested.calls, 'other call')} {period}, knowing "
            "only when and where each came, and of what kind it was."
        ),
        Headlines(predicted, note, _three(tested.observed, tested.standard), judged=False),
        *(
            [own for own in blocks_of(facts, found)[1:] if not isinstance(own, Headlines)]
            if found
            else []
        ),
    ]


def _three(figures: Figures, standard: float) -> list[Measure]:
    return [
        Measure("within", f"of calls within {span(standard)}", figures.within_standard, "%"),
        Measure("mean", "mean response", figures.mean_minutes, "min"),
        Measure("p90", "90th percentile", figures.p90_minutes, "min"),
    ]


def _usual_blocks(facts: Facts, found: Found) -> list[Block]:
    message = found.studied.result.message
    first, _, rest = message.replace(".\n", ". \n").partition(". ")
    blocks: list[Block] = [Heading(first.removesuffix(".")), Paragraph(rest)]
    if len(first) > _LONGEST_HEADING or not first:
        blocks = [Heading(found.kind.question or found.study.name), Paragraph(message)]
    with blamed_on(found.study.kind):
        headlines = found.kind.headlines(found.studied)
    if headlines and headlines.figures:
        blocks = [Heading(sentence(findings.effect(headlines))), Paragraph(message), headlines]

    own = sheets.study_sheets(facts.project, found.study, found.studied)
    own = [sheet for sheet in own if not (sheet.working or sheet.minor)]
    pictures = [Picture(one.draw, 0.4, view=one.key) for one in own if one.draw]
    tables = [Rows(one.table(), one.title, one.key) for one in own if one.table]
    short = [rows for rows in tables if len(rows.table) <= _SHORT_TABLE and not headlines]
    return [*blocks, *pictures[:1], *short[:_MOST_TABLES], *pictures[1:_MOST_PICTURES]]
