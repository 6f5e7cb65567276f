"""Which of a file's columns plays which role."""

from desktop_app.base.errors import InputError
from desktop_app.base.words import choose_from
from desktop_app.exchange.tables.records import Records
from desktop_app.exchange.tables.roles import ROLES, guess


def roles_of(records: Records, first: dict[str, str] | None = None) -> dict[str, str]:
    """Return a column for each role that has one: the user's, else `first`'s, else by name."""
    known = ROLES[records.kind]
    chosen = records.source.columns
    for role in chosen.keys() - known.keys():
        raise InputError(
            f'There is no role "{role}" for {records.kind}. {choose_from(role, list(known))}'
        )
    roles = (first or {}) | {
        role: records.column(name) if name else "" for role, name in chosen.items()
    }
    filled = [
        name for name in records.header if records.sample[name].null_count() < len(records.sample)
    ]
    # The id goes last: any column may be it, and the others are easier to tell.
    for role in sorted(known, key=lambda role: (role == "name", role == "id")):
        free = [name for name in filled if name not in roles.values()]
        if role not in roles:
            roles[role] = guess(records.kind, role, free) or ""
    return {role: roles[role] for role in known if roles.get(role)}
