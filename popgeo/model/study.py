"""The study: everything that a run is told, as a validated model."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from popgeo.language.text import LANGUAGE_SPELLINGS, Language

FORMAT = 1
MAX_YEAR = 2300
MAX_YEARS_AHEAD = 200


def _beside_study(value: object, info: ValidationInfo) -> object:
    """Resolve a path against the study file's folder, in either system's spelling."""
    if not isinstance(value, str) or not info.context:
        return value
    return info.context["folder"] / Path(value.strip().replace("\\", "/"))


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _refuse_boolean(value: object) -> object:
    return str(value) if isinstance(value, bool) else value


def _as_keyword(value: object) -> object:
    """Forgive the case of a word from a fixed list."""
    if not isinstance(value, str):
        return value
    word = value.strip().lower()
    return {**LANGUAGE_SPELLINGS, "linearized": "linearised"}.get(word, word)


_Word = TypeVar("_Word")
Keyword = Annotated[_Word, BeforeValidator(_as_keyword)]
File = Annotated[Path, BeforeValidator(_beside_study)]
Label = Annotated[str, BeforeValidator(_as_text)]
Labels = Annotated[list[Label], BeforeValidator(_as_list)]
Year = Annotated[int, Field(ge=0, le=MAX_YEAR), BeforeValidator(_refuse_boolean)]
# Strict, so that "30.000" in quotes is never taken for thirty.
Positive = Annotated[float, Field(gt=0, strict=True)]
NonNegative = Annotated[float, Field(ge=0, strict=True)]
Fraction = Annotated[float, Field(ge=0, le=1, strict=True)]

Fit = Keyword[Literal["points", "regression", "linearised"]]
BasinRule = Keyword[Literal["largest", "seat", "any", "area"]]
OverlapRule = Keyword[Literal["smallest", "lowest", "highest", "order"]]
Saturation = Keyword[Positive | Literal["zoning"]]
Occupancy = Annotated[float, Field(gt=0, le=1, strict=True)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class _Source(Section):
    """A file, which a bare path is enough to name."""

    file: File

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value


class TableHints(Section):
    """What the user may state about a table when popgeo's guess is wrong."""

    sheet: Label | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[",", "."] | None = None
    year: Year | None = None
    columns: dict[str, Label] = Field(default_factory=dict)  # role → the user's header


class TableSource(TableHints, _Source):
    pass


class LayerHints(Section):
    """What the user may state about a layer when popgeo's guess is wrong."""

    layer: Label | None = None
    crs: Label | None = None
    encoding: str | None = None


class LayerSource(LayerHints, _Source):
    pass


class SeatsSource(TableSource, LayerHints):
    """A table of coordinates, or a layer of points."""


class CensusSection(TableHints):
    files: Annotated[list[TableSource], BeforeValidator(_as_list)] = Field(default_factory=list)
    fetch: Label | None = None  # a municipality, a state or "BR", downloaded from IBGE
    state: Label | None = None
    places: Labels = Field(default_factory=list)
    groups: dict[str, Labels] = Field(default_factory=dict)  # comparable areas


class ProjectionSection(Section):
    method: Keyword[str] = "auto"
    compare: Annotated[list[Keyword[str]], BeforeValidator(_as_list)] = Field(default_factory=list)
    fit: Fit | None = None
    saturation: Saturation | None = None
    urban: Keyword[Literal["separate", "un"]] | None = None
    estimates: TableSource | None = None
    parent: TableSource | None = None
    parent_as: Keyword[Literal["growth", "levels"]] | None = None
    region: Label | None = None  # "all", "state", or a column of the census or of `regions`
    regions: TableSource | None = None
    similar: Labels = Field(default_factory=list)
    indicator: TableSource | None = None
    backtest_year: Year | None = None


class PlacesSection(LayerSource):
    id_field: Label | None = None


class CommitteesSection(LayerHints):
    members: TableSource | None = None
    file: File | None = None
    name_field: Label | None = None
    rule: BasinRule = "largest"
    seats: SeatsSource | None = None
    min_share: Fraction | None = None

    @property
    def polygons(self) -> LayerSource | None:
        if self.file is None:
            return None
        return LayerSource(file=self.file, layer=self.layer, crs=self.crs, encoding=self.encoding)


class ZoningSection(LayerSource):
    class_field: Label
    land_use: TableSource | None = None
    place: Label | None = None  # the municipality that it zones, when the census has several
    occupancy: Occupancy = 1.0
    default_density: NonNegative | None = None
    density_field: Label | None = None
    household_size: Positive | None = None
    overlap: OverlapRule | None = None
    order: Labels = Field(default_factory=list)

    @property
    def overlap_rule(self) -> OverlapRule:
        return self.overlap or ("order" if self.order else "smallest")


class ExclusionSection(LayerSource):
    buffer_m: NonNegative = 0.0


class TractsSection(LayerSource):
    population_field: Label
    year: Year | None = None


class SectorsSection(LayerSource):
    id_field: Label
    name_field: Label | None = None
    census: TableSource | None = None
    tracts: TractsSection | None = None


class DesignSection(Section):
    per_capita: Positive = 150.0  # L per person per day
    margin: Keyword[Fraction | Literal["upper"]] = 0.0
    stages: Annotated[list[Year], BeforeValidator(_as_list)] = Field(default_factory=list)
    losses: Annotated[float, Field(ge=0, lt=1, strict=True)] = 0.0
    k1: Annotated[float, Field(ge=1, strict=True)] = 1.2
    k2: Annotated[float, Field(ge=1, strict=True)] = 1.5
    k3: Fraction = 0.5
    return_coefficient: Fraction = 0.8
    infiltration: NonNegative = 0.1  # L/s per km of street


class Scenario(Section):
    """Assumed populations by year, or what differs from the base study."""

    populations: dict[Year, NonNegative] = Field(default_factory=dict)
    method: Keyword[str] | None = None
    fit: Fit | None = None
    saturation: Saturation | None = None
    zoning: LayerSource | None = None
    class_field: Label | None = None
    land_use: TableSource | None = None
    occupancy: Occupancy | None = None

    @model_validator(mode="before")
    @classmethod
    def _gather_years(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        years = {key: people for key, people in value.items() if str(key).isdecimal()}
        others = {key: setting for key, setting in value.items() if key not in years}
        return {"populations": years, **others} if years else others


class ReportSection(Section):
    author: str | None = None
    description: str | None = None
    sources: Labels = Field(default_factory=list)
    base_map: bool = False


class Study(Section):
    format: Literal[1] = 1
    title: Label | None = None
    language: Keyword[Language] | None = None
    horizon: Year | None = None
    census: CensusSection | None = None
    projection: ProjectionSection = Field(default_factory=ProjectionSection)
    places: PlacesSection | None = None
    committees: CommitteesSection | None = None
    zoning: ZoningSection | None = None
    exclusions: Annotated[list[ExclusionSection], BeforeValidator(_as_list)] = Field(
        default_factory=list
    )
    sectors: SectorsSection | None = None
    design: DesignSection | None = None
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    report: ReportSection = Field(default_factory=ReportSection)
