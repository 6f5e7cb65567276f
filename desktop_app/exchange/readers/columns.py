"""Which of a file's columns plays which role."""

from collections.abc import Callable

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import ROLES, guesses

Roles = dict[str, str]


def roles_of(
    records: Records,
    first: Roles | None = None,
    fits: Callable[[str, str], bool] = lambda role, column: True,
) -> Roles:
    """Return a column for each role that has one: the user's, else `first`'s, else by name.

    A column is taken by its name only if `fits` says that its values suit the role.
    """
    known = ROLES[records.kind]
    chosen = records.source.columns
    for role in chosen.keys() - known.keys():
        raise InputError(
            f'There is no role "{role}" for {records.kind}. {choose_from(role, list(known))}'
        )
    roles = (first or {}) | {
        role: records.column(name) if name else "" for role, name in chosen.items()
    }
    filled = [name for name in records.header if records.sample[name].count()]
    # The id goes last: any column may be it, and the others are easier to tell.
    for role in sorted(known, key=lambda role: (role == "name", role == "id")):
        free = [name for name in filled if name not in roles.values()]
        if role not in roles:
            named = guesses(records.kind, role, free)
            roles[role] = next((name for name in named if fits(role, name)), "")
    return in_order(records, roles)


def in_order(records: Records, roles: Roles) -> Roles:
    return {role: roles[role] for role in ROLES[records.kind] if roles.get(role)}


def is_open(records: Records, roles: Roles, role: str) -> bool:
    """Return whether a role has no column, and the user has not said that it has none."""
    return role not in roles and role not in records.source.columns
