"""A programme as a timeline, a list of steps and a table of spending."""

import numpy as np
from matplotlib.figure import FigureBase

from plugins.models.programme.form import ProgrammeParameters
from plugins.models.programme.projects import Estate
from plugins.models.programme.steps import FIRM_YEARS, Step, steps_of, trigger_of
from stationplan import Column, Shown, Table, View
from stationplan.blocks import Block, Heading, Paragraph, Picture, Rows
from stationplan.charts import Key, as_years, marker, notice, room_in, row_axes, theme, write
from stationplan.words import count, money, number, sentence, verb

Programmed = Shown[ProgrammeParameters]


def _steps(shown: Programmed) -> list[Step]:
    estate = Estate(shown.area, shown.parameters)
    return steps_of(estate, estate.read(shown.stations)[1])


def _draw_timeline(figure: FigureBase, shown: Programmed) -> None:
    steps = _steps(shown)
    triggers = _triggers(shown)
    if not steps:
        notice(figure, "Nothing is built in these years.")
        return
    look, years = theme(), shown.parameters.years
    colours = {True: look.good, False: look.fair}
    names = {True: "Decide now", False: "Waits for its trigger"}
    keys = [
        Key(names[is_firm], {"color": colours[is_firm]}, patch=True)
        for is_firm in dict.fromkeys(step.is_firm for step in steps)
    ]
    opens = marker("D", look.ink, 6)
    heading = "When each step is paid for, and when it is ready"
    rows = [""] * len(steps)
    axes = row_axes(figure, heading, "", rows, [*keys, Key("Ready", opens)])
    early = (2 * years[0] + years[-1]) / 3
    for row, step in enumerate(steps):
        ends = min(step.start, step.year - 0.25), step.year
        axes.plot(
            ends, [row + 0.2] * 2, color=colours[step.is_firm], linewidth=9, solid_capstyle="round"
        )
        axes.plot(step.year, row + 0.2, **opens)
        is_late = step.start > early
        text = f"{step.order}: {step.cost.text(step.cost.capital)}"
        edge = years[-1] + 0.4 if is_late else step.start
        room = room_in(axes)[0] * (
            1 if is_late else (years[-1] + 0.5 - edge) / (years[-1] - years[0] + 1)
        )
        write(axes, edge, row - 0.34, text, bold=True, align=float(is_late), room=room)
        if not step.is_firm:
            trigger = triggers[row].partition(", from")[0].removesuffix(".")
            write(
                axes, edge, row - 0.06, trigger, align=float(is_late), color=look.muted, room=room
            )
    axes.set_xlim(years[0] - 0.5, years[-1] + 0.5)
    axes.set_ylim(max(len(steps), room_in(axes)[1] // 60) - 0.4, -0.6)
    as_years(axes.xaxis)


def _triggers(shown: Programmed) -> list[str]:
    estate = Estate(shown.area, shown.parameters)
    start, schedule = estate.read(shown.stations)
    last = estate.fleet(schedule, start)
    rows = shown.evaluation.details["steps"]

    def earliest(step: Step) -> int:
        needed = (step.cost.capital or 0) + step.receipt
        short = [
            row["year"] for row in rows if row["year"] < step.start and row["carried_over"] < needed
        ]
        return int(max(short, default=0) + 1)

    return [trigger_of(estate, step, last, earliest(step)) for step in steps_of(estate, schedule)]


def _steps_table(shown: Programmed) -> Table:
    steps = _steps(shown)
    currency = shown.area.prices.currency
    columns = [
        Column("Step", [step.order for step in steps]),
        Column("Start", [str(step.start) for step in steps]),
        Column("Ready", [str(step.year) for step in steps]),
        Column(
            "Capital" + ", less the sale" * any(step.receipt for step in steps),
            [step.cost.capital for step in steps],
            currency,
        ),
        Column("Each year", [step.cost.yearly for step in steps], currency),
        Column("When to go ahead", _triggers(shown)),
    ]
    return Table(columns, _futures_words(shown))


def _futures_words(shown: Programmed) -> str:
    regrets = list((shown.result.details.get("regret") or {}).values())
    if not regrets or None in regrets:
        return ""
    text = "The steps were chosen for the low, middle and high forecasts together."
    if max(regrets) < 1e-6:
        return f"{text} No other programme would cover more in any of them."
    return (
        f"{text} Knowing which comes true, no other programme would cover more than "
        f"{number(np.ceil(1000 * max(regrets)) / 10, 1)} points more."
    )


def _spending_table(shown: Programmed) -> Table:
    rows = shown.evaluation.details["steps"]
    currency = shown.area.prices.currency
    cost = shown.performance and shown.performance.cost
    titles = {"capital": "Capital spent", "receipts": "Sites sold", "carried_over": "Carried over"}
    if not any(row["receipts"] for row in rows):
        del titles["receipts"]
    if cost and cost.yearly is not None:
        titles["running"] = "Running costs, over today's"
    columns = [
        Column("Year", [str(row["year"]) for row in rows]),
        Column("Capital budget", [shown.parameters.budget] * len(rows), currency),
        *(Column(title, [row[key] for row in rows], currency) for key, title in titles.items()),
    ]
    spent, sold = (sum(row[key] for row in rows) for key in ("capital", "receipts"))
    note = f"At today's values. In all it spends {money(spent, currency)}"
    note += f", and sites fetch {money(sold, currency)}" * bool(sold)
    return Table(columns, f"{note}. {shown.result.details.get('unspent', '')}".strip())


TIMELINE = View("Timeline", _draw_timeline)
STEPS = View("Steps", table=_steps_table, applies=lambda shown: bool(_steps(shown)))
SPENDING = View("Spending", table=_spending_table)
VIEWS = (TIMELINE, STEPS, SPENDING)


def report_blocks(shown: Programmed) -> list[Block]:
    steps = _steps(shown)
    if not steps:
        return []
    firm = sum(step.is_firm for step in steps)
    later = len(steps) - firm
    heading = (
        f"{sentence(count(firm, 'step'))} {verb(firm, 'is', 'are')} for decision now, and "
        f"{count(later, 'later step') if later else 'none'} can wait"
    )
    spent = sum(row["capital"] for row in shown.evaluation.details["steps"])
    budget = shown.parameters.budget * len(shown.parameters.years)
    currency = shown.area.prices.currency
    return [
        Heading(heading),
        Paragraph(f"What starts within {count(FIRM_YEARS, 'year')} is for decision now."),
        Picture(
            lambda figure: _draw_timeline(figure, shown),
            min(0.13 + 0.06 * len(steps), 0.75),
            view=TIMELINE.key,
        ),
        Rows(_steps_table(shown), view=STEPS.key),
        Heading(f"It spends {money(spent, currency)} of a budget of {money(budget, currency)}"),
        Rows(_spending_table(shown), view=SPENDING.key),
    ]
