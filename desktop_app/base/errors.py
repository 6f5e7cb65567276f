"""The errors that users see."""

from pathlib import Path


class InputError(Exception):
    """Bad input. The message says where, what is wrong and what to do."""


class Unsettled(InputError):
    """An import that the user can settle by giving `choice` one of `answers` (label: value)."""

    def __init__(self, message: str, choice: str, answers: dict[str, object]) -> None:
        super().__init__(message, choice, answers)
        self.choice = choice
        self.answers = answers

    def __str__(self) -> str:
        return str(self.args[0])


class ChangedOnDisk(InputError):
    """Another program has written the file since it was read."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.path = path

    def __str__(self) -> str:
        return (
            f"{self.path.name} was changed by another program in the meantime, so it was left as "
            "it is. Do this again on the changed file, or write under another name."
        )


class NoPlan(InputError):
    """A scenario has no plan to go on with. Its inputs may be sound."""


class NoStationsToday(InputError):
    def __str__(self) -> str:
        return "Nothing is marked as existing. Mark today's stations under Sites."


class PluginError(InputError):
    """A plugin is missing, raised, or gave a plan that failed its check."""


class Stopped(Exception):
    """The work was killed, by Stop or at its deadline."""


class Misfit(InputError):
    """The stations or vehicles, as entered, cannot have given the log. No plan can be trusted."""
