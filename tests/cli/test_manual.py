"""The manual's links lead somewhere, and its promises about commands hold."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md"), ROOT / "examples/README.md"])


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_to_a_file_and_its_heading(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


@pytest.mark.parametrize("name", ["README.md", "README.pt-BR.md"])
def test_the_windows_lines_need_neither_a_newer_powershell_nor_activation(name):
    (lines,) = re.findall(r"```bat\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)
    assert "popgeo demo" in lines
    assert "&&" not in lines and "activate" not in lines and "/" not in lines


def test_ci_ends_with_the_readmes_test_command():
    command = (ROOT / ".ci/run").read_text("utf-8").splitlines()[-1]
    assert "pytest" in command and command in (ROOT / "README.md").read_text("utf-8").splitlines()
