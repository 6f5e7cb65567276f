"""Where the entry points find the built-in kinds of study."""

from desktop_app.publish.compare_study import COMPARE
from desktop_app.publish.sweep_study import SWEEP
from plugins.studies.calibration.studies import CALIBRATE, VALIDATE
from plugins.studies.forecast.study import FORECAST
from plugins.studies.performance.study import PERFORMANCE
from plugins.studies.prediction.predict import PREDICT
from plugins.studies.prediction.simulate import SIMULATE

__all__ = [
    "CALIBRATE",
    "COMPARE",
    "FORECAST",
    "PERFORMANCE",
    "PREDICT",
    "SIMULATE",
    "SWEEP",
    "VALIDATE",
]
