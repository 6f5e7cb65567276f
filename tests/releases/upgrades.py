"""The changelog's upgrade steps, applied to copies of the programs that were written for 1.0."""

import shutil

from tests.helpers import RELEASE

# An Analysis becomes a StudyKind, under a name of its own.
_STEPS = {
    "outside/outside_models.py": {
        "def next_lease(shown, options, executor, watch):\n": (
            "def next_lease(subject, options, executor, watch):\n"
            "    shown = subject.plans[0].shown\n"
        ),
        """    table = sp.Table([sp.Column("Next rent", [rent])])
    views = [sp.View("Next lease", table=lambda shown: table)]
    return sp.Finding(f"The next lease costs {rent:g}.", views, {"rent": rent})
""": """    return sp.StudyResult(message=f"The next lease costs {rent:g}.", data={"rent": rent})


def next_rent(studied):
    return sp.Table([sp.Column("Next rent", [studied.result.data["rent"]])])


lease = sp.StudyKind(
    "Next lease", "", LeaseOptions, next_lease, [sp.View("Next lease", table=next_rent)], "plan"
)
""",
        """    analyses=[
        sp.Analysis("simulate", "Next lease", LeaseOptions, [sp.Section("", ["rise"])], next_lease)
    ],
""": "",
    },
    "outside/outside_models-1.0.dist-info/entry_points.txt": {
        "[stationplan.plugins]": (
            "[stationplan.studies]\nnext-lease = outside_models:lease\n[stationplan.plugins]"
        )
    },
    "script.py": {
        """sp.simulate(project, rent, executor=executor, rise=1.0) == {"rent": 18}""": (
            "sp.run_study(project.with_scenario(rent), sp.Study('Lease', 'next-lease', "
            "{'rise': 1.0}, ['Rent']), executor=executor).study('Lease').result.data == "
            "{'rent': 18}"
        )
    },
}


def upgraded(folder):
    # Wine 8 lacks the call that the usual copy makes.
    shutil.copytree(RELEASE / "outside", folder / "outside", copy_function=shutil.copyfile)
    shutil.copy(RELEASE / "script.py", folder)
    for name, steps in _STEPS.items():
        text = (folder / name).read_text("utf-8")
        for old, new in steps.items():
            assert text.count(old) == 1, old
            text = text.replace(old, new)
        (folder / name).write_text(text, "utf-8")
    return folder
