"""Where the entry points find the built-in kinds of study."""

from desktop_app.publish.compare_study import COMPARE
from desktop_app.publish.sweep_study import SWEEP
from plugins.common.simulation import SIMULATE
from plugins.performance.study import PERFORMANCE

__all__ = ["COMPARE", "PERFORMANCE", "SIMULATE", "SWEEP"]
