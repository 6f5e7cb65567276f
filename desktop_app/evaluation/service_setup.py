"""Make the model of a service for a scenario: from the fit, in its year, with its growth."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from desktop_app.base.errors import InputError
from desktop_app.base.words import as_spelt
from desktop_app.evaluation.assumed_service import assumed_model
from desktop_app.evaluation.demand import Demand
from desktop_app.evaluation.forecast import Forecast
from desktop_app.evaluation.service_model import ServiceModel
from desktop_app.model.area import Area
from desktop_app.model.calibration import (
    Calibration,
)
from desktop_app.routing.developments import in_year
from desktop_app.sdk.simulation_parameters import SimulationParameters, numbers_of


def service_model(area: Area, parameters: SimulationParameters) -> ServiceModel:
    """Return the model of the area's calibration, or else one of stated assumptions."""
    area = in_year(area, parameters.year)
    model = (
        _fitted(area, parameters, area.calibration)
        if area.calibration
        else assumed_model(area, parameters)
    )
    if parameters.year:
        fit = area.calibration
        days = (fit.first_day, fit.last_day) if fit else ()
        forecast = Forecast.of(area).growth(parameters.year, parameters.future, *days)
        model = replace(model, demand=model.demand.in_year(area, forecast))
    districts = model.demand.places.districts
    complaint = "By district (growth_by): there is no district"
    growth = {
        as_spelt(name, districts, complaint): factor
        for name, factor in numbers_of(parameters.growth_by).items()
    }
    model = replace(model, demand=model.demand.grown(parameters.growth, growth))
    demand = model.demand.with_aid(area, model.calls_an_hour).in_settings(area)
    model = replace(model, demand=demand)
    model.check_changes()
    return model


def _fitted(area: Area, parameters: SimulationParameters, calibration: Calibration) -> ServiceModel:
    week = np.array(calibration.week)
    model = ServiceModel(
        area,
        parameters,
        Demand.fitted(area, calibration, parameters.demand),
        week * (parameters.total_calls or week.mean()) / week.mean(),
        calibration.classes,
        calibration.classed_by,
        calibration.by_hour,
        calibration.districts,
        calibration.bursts,
        calibration.downtime,
        calibration.correction,
        calibration.clocks,
        calibration,
        calibration.transport,
    )
    if parameters.job_minutes is None:
        return model
    if model.transport:
        raise InputError(
            "Job length (job_minutes): these jobs have their parts. Clear it, and change the time "
            "on scene (scene_change) or the handover (handover_change)."
        )
    scale = parameters.job_minutes / max(model.job_minutes, 1e-9)
    classes = [
        call_class.model_copy(
            update={
                "jobs": {
                    name: tuple(scale * np.array(jobs)) for name, jobs in call_class.jobs.items()
                }
            }
        )
        for call_class in model.classes
    ]
    return replace(model, classes=classes, downtime=model.downtime.loaded(1))
