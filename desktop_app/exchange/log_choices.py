"""What the planner chose about a log, kept so that next month's file needs no choices."""

from contextlib import suppress
from dataclasses import replace

from pydantic import BaseModel, ValidationError

from desktop_app.base.errors import InputError
from desktop_app.base.values import Json
from desktop_app.base.words import listing
from desktop_app.exchange.choices import Choices, Reading, Settings
from desktop_app.exchange.noted import Noted
from desktop_app.exchange.readers.calls import CallFile
from desktop_app.exchange.tables.opening import open_records

_SETTINGS = {"dates", "timezone", "duration_unit", "response_starts", "where"}


class _Remembered(BaseModel):
    """They hold for any file that has all the `headings` that were read."""

    headings: list[str]
    columns: dict[str, str] = {}
    reading: Reading = Reading()
    settings: Settings = Settings()


def choices_made(log: CallFile) -> Json:
    source = log.records.source
    settings = log.settings.model_copy(update={"dates": log.order})
    made = {
        "columns": source.columns,
        "reading": source.reading.model_dump(mode="json", exclude_defaults=True),
        "settings": settings.model_dump(mode="json", include=_SETTINGS, exclude_defaults=True),
    }
    made = {key: value for key, value in made.items() if value}
    return {"headings": sorted(set(log.roles.values())), **made} if made else {}


def with_earlier_choices(choices: Choices, stored: Json) -> Noted[Choices]:
    """What is chosen now goes first. Filters hold only for calls that are added to those kept."""
    source = choices.sources.get("calls")
    if source is None or not stored:
        return Noted(choices)
    with suppress(ValidationError, InputError):
        earlier = _Remembered.model_validate(stored)
        reading = _unchosen(earlier.reading, source.reading)
        settings = _unchosen(earlier.settings, choices.settings)
        if not choices.settings.add or choices.settings.demand_set:
            settings.pop("where", None)
        columns = {
            role: name
            for role, name in earlier.columns.items()
            if role not in source.columns and not (name and name in source.columns.values())
        }
        source = replace(
            source,
            reading=source.reading.model_copy(update=reading),
            columns=columns | source.columns,
        )
        records = open_records("calls", source)
        for heading in earlier.headings:
            records.column(heading)
        told = [f'{role} from "{name}"' if name else f"no {role}" for role, name in columns.items()]
        told += [
            f"{key.replace('_', ' ')} {'; '.join(value) if key == 'where' else value}"
            for key, value in (reading | settings).items()
        ]
        note = f"{source.name} has the columns of the last log, so is read alike: {listing(told)}."
        alike = Choices(
            choices.sources | {"calls": source}, choices.settings.model_copy(update=settings)
        )
        return Noted(alike, [note] * bool(told))
    return Noted(choices)


def _unchosen(earlier: BaseModel, now: BaseModel) -> Json:
    chosen = now.model_dump(exclude_defaults=True)
    return earlier.model_dump(exclude_defaults=True, exclude=set(chosen))
