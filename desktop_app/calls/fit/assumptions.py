"""Say what a fit took from the log, and what it had to assume."""

from desktop_app.base.words import count, listing, number, percent
from desktop_app.calls.fit.classes import USUAL_JOB
from desktop_app.calls.fit.options import FitOptions
from desktop_app.calls.fit.training import TrainingCalls
from desktop_app.model.area import Area
from desktop_app.model.calibration import OTHERS, Calibration
from desktop_app.model.forces import alternatives
from desktop_app.model.selection import unit_types
from desktop_app.routing.bases import base_words, takes_points


def assumptions(
    area: Area, calibration: Calibration, training: TrainingCalls, options: FitOptions
) -> list[str]:
    lines = [
        _parts(training),
        _places(area, training),
        _stations(calibration, training),
        _idle_types(calibration, training),
        _jobs(calibration, options),
        _patients(area, calibration),
        _queue(calibration, options),
        "" if calibration.districts else "No districts are known, so trips are alike everywhere.",
        "" if training.record.has_hours else "The log has no times of day, so calls come evenly.",
    ]
    return [line for line in lines if line]


def _parts(training: TrainingCalls) -> str:
    if training.starts == "dispatch":
        text = (
            "The log starts at dispatch, so no figure holds call handling or a wait for a vehicle."
        )
        return text + " Turnout is counted as part of the trip." * (not training.parts)
    if not training.parts:
        return (
            "The log gives one time for a call, so all that comes before the drive is counted as "
            "part of the trip, and every response is on the log's own clock."
        )
    if "turnout" not in training.parts:
        return "The log has no time en route, so turnout is counted as part of the trip."
    return ""


def _places(area: Area, training: TrainingCalls) -> str:
    goal = "each call's own place" if takes_points(area) else "each call's zone"
    text = f"Trips are measured in {base_words(area)}, to {goal}."
    if area.waters:
        text += " They go round water, except where the log shows that it is crossed."
    if lost := training.counted["nearest"].null_count():
        text += f" That leaves out {count(lost, 'call')} with no place or no route."
    return text


def _stations(calibration: Calibration, training: TrainingCalls) -> str:
    if calibration.knows_stations:
        return ""
    if calibration.transport:
        return (
            "The log does not say from where vehicles came, so how a trip grows with distance is "
            "partly assumed."
        )
    known = training.counted["came"].count() / len(training.counted)
    said = f"names a known station for only {percent(known)} of calls"
    return (
        f"The log {said if known else 'does not say which station came'}, so trips are fitted "
        "from the nearest, and their spread holds the times that it was passed over."
    )


def fleet_assumption(area: Area, calibration: Calibration) -> str:
    """Say what stands for the fleet that the planner did not give."""
    fleet = area.deployment.of_types(unit_types(calibration.where))
    stations = fleet.by_site
    whole = f"{count(fleet.vehicles, 'vehicle')} at {count(len(stations), 'station')}"
    if calibration.roams:
        least, most = int(fleet.on_duty.min()), int(fleet.on_duty.max())
        return (
            f"Today's fleet is from the log's call signs: {least} to {most} vehicles on duty, "
            "by the hour. The log does not say where they wait, so they are taken to keep to "
            f"{count(len(stations), 'post')} spread over the calls."
        )
    if calibration.knows_fleet:
        return f"Today's fleet is taken from the log: {whole}."
    if calibration.logged_fleet:
        doubles = count(sum(vehicles > 1 for vehicles in stations.values()), "station")
        return (
            f"Today's fleet was not given. The log suggests two vehicles at {doubles} and one at "
            f"the others, which makes {whole}."
        )
    return (
        f"Today's fleet was not given, and the log does not show it, so it is taken as {whole}. "
        "The effect of more or fewer vehicles or calls is understated."
    )


def _idle_types(calibration: Calibration, training: TrainingCalls) -> str:
    sent = {
        name
        for call_class in calibration.classes
        for need in call_class.needs
        for either in need.vehicles
        for name in alternatives(either)
    }
    idle = [name for name in training.engine_fleet.types if name and name not in sent]
    if "" in sent or not idle:
        return ""
    return (
        f"No logged call was sent the fleet's type {listing(idle, joint='or')}, so those never go."
    )


def _jobs(calibration: Calibration, options: FitOptions) -> str:
    if calibration.knows_jobs:
        return ""
    lack = "The log does not say when vehicles clear."
    minutes = number(calibration.load * (options.job_minutes or USUAL_JOB), 0)
    if not calibration.knows_fleet:
        busy = f"A station is busy for about {minutes} min after each call, as the next calls show."
        return f"{lack} {busy}" if calibration.load else lack
    if calibration.load == 1:
        return f"{lack} A job is taken to last {minutes} min on average (job_minutes)."
    return f"{lack} From how calls fare after another nearby, a job lasts about {minutes} min."


def _patients(area: Area, calibration: Calibration) -> str:
    if calibration.transport is None:
        return ""
    if not len(area.hospitals):
        return "No hospitals are imported, so a vehicle is taken to come free near its call."
    if calibration.transport.pull:
        return ""
    return "The log does not name the project's hospitals, so a nearer one is taken to be likelier."


def _queue(calibration: Calibration, options: FitOptions) -> str:
    ranks = {
        call_class.name: call_class.rank
        for call_class in calibration.classes
        if call_class.name != OTHERS
    }
    if not calibration.knows_fleet or options.priorities:
        return ""
    if len(set(ranks.values())) < 2:
        return "Calls that must wait are served in the order that they came."
    order = listing(sorted(ranks, key=ranks.__getitem__), joint="then")
    return f"Calls that must wait go by priority, the quickest in the log first: {order}."
