"""The manual's commands and code are run, and its links and lists are checked."""

import re
import shlex
from pathlib import Path

import pytest

import stationplan as sp
from desktop_app.app.new_scenarios import questions
from desktop_app.exchange.tables.roles import ROLES
from desktop_app.sdk.parameters import Conditions, fields_of
from desktop_app.sdk.registry import plugin_named, study_kind_named
from tests.helpers import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.S | re.M)


def commands_of(page):
    """Return each command, with the lines that the page says it prints."""
    parts = re.split(r"^\$ stationplan ", "".join(blocks(page, "console")), flags=re.M)
    return [(part.splitlines()[0], part.splitlines()[1:]) for part in parts[1:]]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_the_commands_run_and_print_what_is_shown(command, page):
    for name, table in re.findall(r"^`(\S+)`:\n\n```csv\n(.*?)^```", PAGES[page], re.S | re.M):
        Path(name).write_text(table)
    for line, shown in commands_of(page):
        status, printed, errors = command(*shlex.split(line))
        assert status == 0, (line, errors)
        assert shown or line == "examples .", f"The page does not say what this prints: {line}"
        for expected in shown:
            pattern = ".*".join(re.escape(part.strip()) for part in expected.split("…"))
            assert re.search(pattern, printed), (expected, printed)
            if name := expected.partition("Wrote ")[2]:
                assert Path(name).stat().st_size > 1000


@pytest.mark.parametrize("page", [page for page in PAGES if "tutorial" in page])
def test_each_share_in_a_tutorial_is_one_that_its_commands_print(page):
    prose, _, commands = PAGES[page].partition("```console")
    shares = re.findall(r"[\d.]+%", prose)
    assert shares and [share for share in shares if f"{share} " not in commands] == []


def test_each_button_and_view_that_the_manual_names_is_in_the_product():
    folders = "desktop_app", "plugins"
    source = "".join(
        path.read_text("utf-8") for at in folders for path in ROOT.glob(f"{at}/**/*.py")
    )
    source = source.replace("&", "")
    manual = [
        text for page, text in PAGES.items() if re.match("docs/(?!arch|bench|meth|gloss)", page)
    ]
    named = {
        " ".join(name.split()).rstrip("…")
        for bold in re.findall(r"\*\*([^*]+)\*\*", re.sub("`[^`]*`", "", "".join(manual)))
        for name in bold.split(" > ")
        if not bold.endswith(".")
    }
    assert sorted(name for name in named if name not in source) == []


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_the_code_runs_or_is_the_example_plugins_own(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plugin = "".join(path.read_text("utf-8") for path in ROOT.glob("examples/*/*.py"))
    for code in blocks(page, "python"):
        if code.startswith("import"):
            exec(code, {})
        else:
            assert code in plugin


def test_the_sample_file_solves(tmp_path):
    (tmp_path / "p.json").write_text(blocks("docs/file-format.md", "json")[0])
    assert sp.solve(sp.open_project(tmp_path / "p.json"), "Five minutes").result.stations == [
        {"site": "S1"}
    ]


def test_links_and_pictures_lead_somewhere():
    for page, text in PAGES.items():
        for link, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", text):
            target = (ROOT / page).parent / link
            assert target.exists(), (page, link)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
                assert anchor in [own.replace("'", "").replace(" ", "-") for own in headings]


def test_every_page_and_picture_is_linked_to():
    links = " ".join(PAGES.values())
    files = [*ROOT.glob("docs/**/*.md"), *ROOT.glob("docs/pictures/*")]
    assert [path.name for path in files if not re.search(rf"[(/]{path.name}[)#]", links)] == []


def test_every_question_of_the_window_has_a_page():
    titles = [text.partition("\n")[0] for page, text in PAGES.items() if "/questions/" in page]
    assert [own.title for _, own in questions() if f"# {own.title}" not in titles] == []


def test_every_parameter_and_role_is_in_the_manual():
    for folder in ROOT.glob("plugins/models/[a-z]*/"):
        plugin = folder.name.replace("_", "-")
        page = PAGES.get(f"docs/models/{plugin}.md") or PAGES[f"docs/questions/{plugin}.md"]
        text = PAGES["docs/models.md"] + page
        assert [
            name for name in fields_of(plugin_named(plugin).parameters) if f"`{name}`" not in text
        ] == []
    assert [
        role
        for roles in ROLES.values()
        for role in roles
        if f"`{role}`" not in PAGES["docs/import-rules.md"]
    ] == []


def test_every_condition_and_option_of_a_study_is_in_the_manual():
    text = "".join(own for page, own in PAGES.items() if re.match("docs/(models|questions)", page))
    models = [Conditions, *(study_kind_named(kind).options for kind in sp.study_kinds())]
    assert [name for model in models for name in fields_of(model) if f"`{name}`" not in text] == []
