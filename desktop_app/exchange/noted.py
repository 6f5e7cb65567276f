"""What a step of an import made, with what the user should be told about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

Value = TypeVar("Value")
# Under each label, the choices that it makes, such as {"zones.column.id": "Code"}.
Answers = dict[str, dict[str, object]]
Level = Literal["note", "warning", "question"]


class Remark(str):
    """A note that may need the user's eye. Its `answers` are other ways to read the file.

    A "question" is a guess that the window wants confirmed, and that the command warns of.
    """

    level: Level
    answers: Answers


@dataclass(frozen=True)
class Noted(Generic[Value]):
    value: Value
    notes: list[str] = field(default_factory=list)


def offer(text: str, answers: Answers) -> Remark:
    return _remark(text, "note", answers)


def warning(text: str, answers: Answers | None = None) -> Remark:
    return _remark(text, "warning", answers or {})


def question(text: str, answers: Answers) -> Remark:
    return _remark(text, "question", answers)


def as_remark(note: str) -> Remark:
    return note if isinstance(note, Remark) else _remark(note, "note", {})


def taking(kind: str, role: str, columns: Iterable[str]) -> Answers:
    """Return the answers that take one of these columns for a role."""
    return {f'Take "{column}"': {f"{kind}.column.{role}": column} for column in list(columns)[:4]}


def _remark(text: str, level: Level, answers: Answers) -> Remark:
    remark = Remark(text)
    remark.level = level
    remark.answers = answers
    return remark
