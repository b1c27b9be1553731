import re
import runpy

import pytest
from projects import CHECKOUT

import harflow
from harflow.core.registry import load
from harflow.evaluation.columns import COLUMNS
from harflow.evaluators.options import all_options, target

DOCS = CHECKOUT / "docs"
PAGES = sorted([*CHECKOUT.glob("*.md"), *DOCS.rglob("*.md")])
MOST_WORDS = 35_000


def text(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"```.*?```", "", text(page), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def quoted(page):
    return set(re.findall(r"`([\w.]+)[`:]", prose(DOCS / page)))


def links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / file if file else page), anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in links(page):
        assert path.exists(), path
        assert not anchor or anchor in anchors(path), f"{path}#{anchor}"


@pytest.mark.parametrize("contents", ["README.md", "docs/index.md"])
def test_the_contents_list_every_page(contents):
    listed = {path for path, _ in links(CHECKOUT / contents)}
    assert set(DOCS.glob("*/*.md")) - listed == set()


def test_the_generated_pages_are_those_of_the_code():
    for page, generated in runpy.run_path(DOCS / "write_reference.py")["pages"]().items():
        assert text(page) == generated, "run `make docs`"
    assert not re.search(r"<(bool|str|int|float|path|list)", text(DOCS / "reference/commands.md"))


def test_every_public_function_and_estimator_shows_its_parameters_and_an_example():
    page = text(DOCS / "reference/python-api.md")
    entries = dict(re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", page, re.MULTILINE | re.DOTALL))
    for name in set(harflow.__all__) - {"HarflowError", "__version__"}:
        assert "Parameters:" in entries[name], name
        assert ">>> " in entries[name], name


def test_the_reference_names_every_table_and_column():
    reportings = [load(target(name, "report")) for name in all_options()]
    tables = COLUMNS | {reporting.table: reporting.columns for reporting in reportings}
    names = {f"{table}.csv" for table in tables}.union(*tables.values())
    assert names - quoted("reference/results.md") == set()


def test_the_reference_names_every_key_of_an_evaluator():
    keys = {key for options in all_options().values() for key in options.grid_keys}
    assert keys - quoted("reference/studies.md") == set()


def test_the_manual_stays_short():
    assert sum(len(text(page).split()) for page in DOCS.rglob("*.md")) <= MOST_WORDS
