"""What each call is sent: as the log shows for its class and type, or as the planner says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from desktop_app.model.calibration import CallClass, CallType, ResponsePlan
from desktop_app.model.forces import Force
from solvers.arrays import Bools, Ints


@dataclass(frozen=True)
class Assignments:
    """Each call has an index into `types`. The first are those of the classes themselves.

    A call that needs people asks for enough vehicles to bring them at `least_staff` each.
    """

    types: Sequence[CallType]
    index: Ints
    least_staff: int = 1

    @staticmethod
    def logged(classes: Sequence[CallClass], call_class: Ints, names: pl.Series) -> "Assignments":
        """`names` has each call's type."""
        types = [CallType(needs=known.needs, following=known.following) for known in classes]
        index = call_class.copy()
        for at, known in enumerate(classes):
            for name, own in known.types.items():
                index[(call_class == at) & (names == name).fill_null(False).to_numpy()] = len(types)
                types.append(own.model_copy(update={"following": own.following or known.following}))
        return Assignments(types, index)

    def sending(self, force: Force, calls: Bools, stood_down: bool = True) -> "Assignments":
        """Return them with this force for these calls. Without `stood_down`, it always arrives."""
        needs = (ResponsePlan(vehicles=force.sent, staff=force.staff, calls=1),)
        before, owner = np.unique(self.index[calls], return_inverse=True)
        index = self.index.copy()
        index[calls] = len(self.types) + owner
        added = []
        for known in (self.types[at] for at in before):
            following = known.following
            if following and not stood_down:
                following = following.model_copy(update={"off": ((0,), (0,))})
            added.append(known.model_copy(update={"needs": needs, "following": following}))
        return replace(self, types=[*self.types, *added], index=index)

    def of(self, rows: Ints) -> "Assignments":
        return replace(self, index=self.index[rows])
