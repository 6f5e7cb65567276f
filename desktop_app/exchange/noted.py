"""What a step of an import made, with what the user should be told about it."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True)
class Noted(Generic[Value]):
    value: Value
    notes: list[str] = field(default_factory=list)
