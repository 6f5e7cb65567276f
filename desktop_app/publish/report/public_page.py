"""One web page for councillors and residents. It has the report's figures, and no calls."""

import base64
import hashlib
import json
import re
from collections.abc import Sequence
from html import escape
from string import Template

import numpy as np

from desktop_app.base.values import Json
from desktop_app.base.words import clock, naturally, sentence, span
from desktop_app.drawing.basemap import has_map
from desktop_app.drawing.scales import Shade
from desktop_app.drawing.theme import LIGHT, themed
from desktop_app.publish.changes import station_marks
from desktop_app.publish.comparison import change_shades, service_shades
from desktop_app.publish.headlines import headlines_of
from desktop_app.publish.losses import Losses
from desktop_app.publish.report.districts import measures_of
from desktop_app.publish.report.facts import Facts, Option
from desktop_app.publish.report.public_map import PublicMap
from desktop_app.publish.typesetting.document import CoverPage, clean, figures_piece
from desktop_app.sdk.blocks import Block, Heading, Headlines, Paragraph, Points
from desktop_app.sdk.plugin_api import Shown
from desktop_app.store.examples import asset


def public_page(facts: Facts, cover: CoverPage, summary: Sequence[Block]) -> str:
    """The summary is plain HTML, so that it shows where scripts do not run."""
    options = sorted(facts.options or facts.plans.values(), key=lambda one: one is not facts.lead)
    areas = [year.judged.area for one in options for year in (one.own, *one.own.years.values())]
    area = max(areas, key=lambda one: len(one.zones), default=facts.area)
    ground = PublicMap(area)
    with themed(LIGHT):
        data = {
            "ground": ground.as_json() if has_map(area) else None,
            "places": ground.places() if options else [],
            "options": [_option(one, ground) for one in options],
        }
    script = asset("public.js").read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    logo = base64.b64encode(cover.logo).decode()
    return Template(asset("public.html").read_text("utf-8")).substitute(
        title=_text(cover.title),
        byline=_text(" · ".join(filter(None, [cover.service, cover.author, cover.date]))),
        logo=f'<img alt="" src="data:image/png;base64,{logo}">' * bool(logo),
        heading=_html(summary[0], True),
        summary="\n".join(_html(block, False) for block in summary[1:]),
        sources=_text(
            " ".join(line for line in facts.area.sources if re.search("©|[Ll]icen[cs]e", line))
        ),
        # No text can end the element that holds the data.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script=script,
        digest=digest,
    )


def _option(option: Option, ground: PublicMap) -> Json:
    years = {str(year): shown for year, shown in option.own.years.items()} or {"": option.own}
    performance = option.own.performance
    return {
        "name": option.name,
        "orders": option.orders,
        "cost": performance.cost_words if performance else "",
        "years": [{"year": year} | _state(option, shown, ground) for year, shown in years.items()],
    }


def _state(option: Option, shown: Shown, ground: PublicMap) -> Json:
    after, losses = shown.judged, Losses.of(shown)
    before = losses.before if losses else after
    losses = losses or Losses(after, after)

    def times(plan: Shown) -> list[str]:
        return [
            clock(time) if plan.unit == "min" else span(time, plan.unit)
            for time in plan.service.time
        ]

    was, now = (plan.outcome.districts if plan.outcome else {} for plan in (before, after))
    districts = []
    for name in sorted(now.keys() & was.keys(), key=naturally):
        pairs = zip(measures_of(was[name].figures), measures_of(now[name].figures))
        districts.append(
            [
                name,
                *(
                    text
                    for old, new in pairs
                    for text in (old.text, new.text, new.change_from(old))
                ),
            ]
        )
    marks = station_marks(after, before)
    points = ground.place(np.reshape([(mark.x, mark.y) for mark in marks], (-1, 2)))
    return {
        "figures": figures_piece(headlines_of(option.plugin, shown)),
        "losses": f"{losses.words} {losses.gains_words}".strip() if before is not after else "",
        "trip": sentence(losses.trip),
        "baseline": "With roads open"
        if shown.when_open
        else "If nothing is done"
        if shown.performance and shown.performance.growth
        else "Today",
        "before": times(before),
        "after": times(after),
        "verdicts": "".join(np.select([losses.nearer, losses.further], ["+", "-"], "=")),
        "districts": districts,
        "maps": {
            "change": _colours(change_shades(losses)),
            "before": _colours(service_shades(before)),
            "after": _colours(service_shades(after, before)),
        },
        "stations": [
            [mark.name, *point, bool(mark.before), bool(mark.after)]
            for mark, point in zip(marks, points)
            if point
        ],
    }


def _colours(shades: Sequence[Shade]) -> Json:
    """Each zone has the digit of its place in the legend."""
    shades = [shade for shade in shades if shade.zones.any()]
    classes = np.select([shade.zones for shade in shades], list(map(str, range(len(shades)))), "-")
    legend = [[shade.label, LIGHT.faint if shade.hollow else shade.color] for shade in shades]
    return {"classes": "".join(classes), "legend": legend}


def _html(block: Block, is_first: bool) -> str:
    match block:
        case Heading(text):
            return f'<h{3 - is_first} dir="auto">{_text(text)}</h{3 - is_first}>'
        case Paragraph(text):
            return "".join(
                f'<p dir="auto">{_text(line)}</p>' for line in text.splitlines() if line.strip()
            )
        case Points(lines):
            return f"<ol>{''.join(f'<li>{_text(line)}</li>' for line in lines)}</ol>"
        case Headlines():
            cards = "".join(
                f"<li><b>{_text(one['value'])}</b> {_text(one['label'])} "
                f"<i>{_text(one['change'])}</i></li>"
                for one in figures_piece(block)["figures"]
            )
            return f'<ul class="figures">{cards}</ul><p class="note">{_text(block.note)}</p>'
    return ""


def _text(words: str) -> str:
    return escape(clean(words))
