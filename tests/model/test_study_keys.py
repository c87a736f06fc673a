"""A key is declared once, and everything else about it follows."""

import re
from pathlib import Path

import pytest

from popgeo.cli import studies
from popgeo.cli.arguments import parse
from popgeo.language.text import Text
from popgeo.model.study import Study
from popgeo.model.study.keys import Section, key
from popgeo.model.study.projection import ProjectionSection
from popgeo.model.study.sources import TableSource
from popgeo.read import study_file


def sections(model=Study):
    yield model
    for declared in model.declared().values():
        if declared.section:
            yield from sections(declared.section)


@pytest.mark.parametrize("model", dict.fromkeys(sections()))
@pytest.mark.parametrize("page", ["study.md", "pt-BR/estudo.md"])
def test_every_key_is_declared_and_documented(model, page):
    manual = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    assert list(model.declared()) == list(model.model_fields)
    written = [field.alias or name for name, field in model.model_fields.items()]
    assert [name for name in written if not re.search(rf"\b{name}\b", manual)] == []


def test_one_declaration_gives_a_flag_an_assumption_and_a_source(monkeypatch, capsys):
    class Projection(ProjectionSection):
        damping: float = key(
            1.0, Text("how growth fades"), flag="project --damping PART", label=Text("Damping")
        )
        births: TableSource | None = key(
            None, Text("births by year"), flag="project --births TABLE", role=Text("Births")
        )

    class Extended(Study):
        projection: Projection = key(Projection(), Text("Projection"))

    for module in (studies, study_file):
        monkeypatch.setattr(module, "Study", Extended)
    words = ["project", "a.csv", "--damping", "0,5", "--births", "b.csv"]
    study = studies.study_of(parse(words, "en"))
    assert ("Damping", "0.5") in list(study.assumptions())
    assert ("Births", "b.csv") in [(role, path.name) for role, path, _ in study.named_files()]
    parse(["project", "--help"], "en")
    assert re.search(r"--damping PART\s+how growth fades", capsys.readouterr().out)


def test_a_default_is_not_shared_between_studies():
    class Listing(Section):
        names: list[str] = key([], Text("names"))

    Listing().names.append("Sobral")
    assert Listing().names == []
