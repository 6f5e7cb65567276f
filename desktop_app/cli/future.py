"""The commands for prices and for the forecast."""

from pathlib import Path
from typing import Annotated

import typer

from desktop_app.base.errors import InputError
from desktop_app.cli import flags
from desktop_app.cli.studying import Output


def costs(
    project: flags.ProjectPath,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=AMOUNT", help="Set a price, such as station=2.5m."),
    ] = None,
    save: Annotated[bool, typer.Option("--save", help="Keep the prices in the project.")] = False,
) -> None:
    """Show the project's prices, or set them."""
    from desktop_app.app.grids.prices import with_typed_prices
    from desktop_app.app.session import Session
    from desktop_app.model.costs import Prices
    from desktop_app.sdk.parameters import fields_of, split_settings

    session = Session.of_file(project)
    fields = fields_of(Prices)
    session.change_area("", with_typed_prices(session.area, split_settings(settings or ())))
    if save:
        session.save(project)
    for name, field in fields.items():
        value = field.format(getattr(session.area.prices, name)) or "not given"
        print(f"{field.title} ({name}): {value}")


def _text(metavar: str, about: str) -> object:
    return typer.Option(metavar=metavar, help=about)


def forecast(
    project: flags.ProjectPath,
    years: Annotated[str | None, _text("LIST", "Such as 2030,2035, or 2027-2036.")] = None,
    rate: Annotated[str | None, _text("PERCENT", "Calls grow by this a year, such as 2%.")] = None,
    population: Annotated[Path | None, _text("FILE", "People by district and year.")] = None,
    people: Annotated[str | None, _text("NUMBER", "The people who are served today.")] = None,
    base_year: Annotated[str | None, _text("YEAR", "That of the demand, if no log says.")] = None,
    suburbs: Annotated[
        list[str] | None,
        typer.Option("--suburb", metavar="NAME,X,Y,PEOPLE,YEAR", help="Add a new suburb here."),
    ] = None,
    standard: flags.Standard = None,
    as_json: flags.AsJson = False,
    path: Output = None,
    paper: flags.Paper = "A4",
    save: flags.Save = False,
) -> None:
    """Forecast the calls by district and year, and show what happens if nothing is done."""
    from desktop_app.app import developing
    from desktop_app.app.grids.prospects import PopulationGrid
    from desktop_app.app.grids.settings import GrowthSettings, with_growth_settings
    from desktop_app.app.new_studies import new_study
    from desktop_app.cli.running import Run
    from desktop_app.cli.study_runs import StudyRun
    from desktop_app.sdk.parameters import fields_of

    with Run(project, None) as run:
        area = PopulationGrid(run.project.area).read(population) if population else run.project.area
        typed = flags.given(rate=rate, people=people, base_year=base_year)
        fields = fields_of(GrowthSettings)
        area = with_growth_settings(
            area, {key: fields[key].parse(str(text)) for key, text in typed.items()}
        )
        for text in suburbs or ():
            try:
                name, x, y, size, year = text.rsplit(",", 4)
                point, values = (float(x), float(y)), {"people": float(size), "year": int(year)}
            except ValueError:
                raise InputError(
                    f'--suburb takes NAME,X,Y,PEOPLE,YEAR, and not "{text}".'
                ) from None
            area = developing.with_suburb(area, [point], values | {"name": name.strip()})
        run.session.change_area("", area)
        earlier = [study for study in run.project.studies if study.kind == "forecast"]
        study = earlier[-1] if earlier else new_study(run.project, "forecast")
        settings = [f"years={years}"] if years else []
        chosen = StudyRun(run, study, settings, path, flags.given(standard=standard))
        chosen.conclude(chosen.json() if as_json else chosen.text(), save, paper)
