"""Where the entry points find the built-in kinds of study."""

from desktop_app.publish.compare_study import COMPARE
from desktop_app.publish.sweep_study import SWEEP
from plugins.calibration.studies import CALIBRATE, PREDICT, VALIDATE
from plugins.common.simulation import SIMULATE
from plugins.performance.study import PERFORMANCE

__all__ = ["CALIBRATE", "COMPARE", "PERFORMANCE", "PREDICT", "SIMULATE", "SWEEP", "VALIDATE"]
