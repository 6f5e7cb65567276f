"""The errors that users see."""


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


class PluginError(InputError):
    """A plugin is missing, raised, or gave a plan that failed its check."""


class Stopped(Exception):
    """The work was killed, by Stop or at its deadline."""
