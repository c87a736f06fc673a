"""Four of popgeo's commands, each with its parameters and their flags."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ..words import tr
from .command import Command, Given

_KINDS = QgsProcessing.SourceType


def _polygons(name: str, title: str, *, optional: bool = False) -> Any:
    kinds = [_KINDS.TypeVectorPolygon]
    return QgsProcessingParameterFeatureSource(name, title, kinds, optional=optional)


def _table(name: str, title: str, *, optional: bool = False) -> Any:
    return QgsProcessingParameterFeatureSource(name, title, [_KINDS.TypeVector], optional=optional)


def _field(name: str, title: str, layer: str, *, optional: bool = False) -> Any:
    return QgsProcessingParameterField(name, title, None, layer, optional=optional)


def _text(name: str, title: str) -> Any:
    return QgsProcessingParameterString(name, title, optional=True)


def _choice(name: str, title: str, options: dict[str, str]) -> Any:
    """Models store the option's number, so a new one goes last. The first is popgeo's default."""
    return QgsProcessingParameterEnum(name, title, list(options.values()), False, 0, True)


def _starts() -> dict[str, str]:
    return {"curve": tr("The method's own curve"), "census": tr("The last census")}


def _rules() -> dict[str, str]:
    return {
        "largest": tr("The basin with most of its area"),
        "seat": tr("The basin of its seat"),
        "any": tr("Every basin with over 5% of its area"),
        "area": tr("Each basin, in proportion to the area"),
        "list": tr("The committees of the official list"),
    }


def _amount(name: str, title: str, most: float = 1e10) -> Any:
    kind = QgsProcessingParameterNumber.Type.Double
    return QgsProcessingParameterNumber(name, title, kind, optional=True, minValue=0, maxValue=most)


class Capacity(Command):
    maps = ("zones", "sectors")

    def displayName(self) -> str:
        return tr("Zoning capacity")

    def shortHelpString(self) -> str:
        return tr(
            "How many people the zoning holds (the saturation population, Ps), by zone, class and "
            "sector. The land-use table has a row for each class, with the columns class and "
            "density (hab/ha) or preset."
        )

    def inputs(self) -> Iterator[Any]:
        yield _polygons("ZONING", tr("Zoning"))
        yield _field("CLASS_FIELD", tr("Class field"), "ZONING")
        yield _field(
            "CLASS_NAME_FIELD", tr("Field with each class's name"), "ZONING", optional=True
        )
        yield _table("LAND_USE", tr("Land-use table"), optional=True)
        yield _polygons("SECTORS", tr("Sectors"), optional=True)
        yield _field("SECTOR_FIELD", tr("Field that names each sector"), "SECTORS", optional=True)
        yield QgsProcessingParameterMultipleLayers(
            "EXCLUDE", tr("Land excluded"), _KINDS.TypeVectorAnyGeometry, optional=True
        )
        yield _amount("BUFFER", tr("Buffer around the land excluded (m)"))
        yield _amount("OCCUPANCY", tr("Part of each density that is reached, 0 to 1"), 1)
        yield _amount("DEFAULT_DENSITY", tr("Density of classes that the table lacks (hab/ha)"))
        yield _field(
            "DENSITY_FIELD", tr("Field with each zone's own density"), "ZONING", optional=True
        )

    def spell(self, given: Given) -> None:
        given.layer("", "ZONING", "--layer", "CLASS_FIELD", "CLASS_NAME_FIELD", "DENSITY_FIELD")
        given.flag("--name-field", "CLASS_NAME_FIELD")
        given.table("--land-use", "LAND_USE")
        given.layer("--sectors", "SECTORS", "--sector-layer", "SECTOR_FIELD")
        given.layers("--exclude", "EXCLUDE")
        given.flags(
            "CLASS_FIELD", "SECTOR_FIELD", "BUFFER", "OCCUPANCY", "DEFAULT_DENSITY", "DENSITY_FIELD"
        )


class Project(Command):
    maps = ("places",)

    def displayName(self) -> str:
        return tr("Population projection")

    def shortHelpString(self) -> str:
        return tr(
            "Projects each place of a census table, as downloaded from IBGE or typed in a "
            "spreadsheet, with an 80% interval. Methods: auto (the default), arithmetic, "
            "geometric, decreasing, logistic, aibi. With several, the first is mapped."
        )

    def inputs(self) -> Iterator[Any]:
        yield QgsProcessingParameterFile("CENSUS", tr("Census table"))
        yield QgsProcessingParameterFile(
            "MORE_CENSUS", tr("Another census table, such as that of 2022"), optional=True
        )
        yield QgsProcessingParameterNumber("HORIZON", tr("Horizon"), defaultValue=2050, minValue=1)
        yield _text("PLACE", tr("Only this place, such as Sobral/CE"))
        yield _text("STATE", tr("Only this state, such as CE"))
        yield _text("METHOD", tr("Methods, separated by commas"))
        yield _choice("START", tr("The projection starts from"), _starts())
        yield QgsProcessingParameterNumber(
            "SATURATION", tr("Saturation population"), optional=True, minValue=1
        )

    def spell(self, given: Given) -> None:
        given.file("", "CENSUS")
        given.file("", "MORE_CENSUS")
        given.choice("--start", "START", _starts())
        given.flag("--to", "HORIZON")
        given.flags("PLACE", "STATE", "METHOD", "SATURATION")


class Basins(Command):
    maps = ("committees", "places")

    def displayName(self) -> str:
        return tr("Municipalities by basin")

    def shortHelpString(self) -> str:
        return tr(
            "Joins IBGE's municipalities to basins. The rule of the seat needs a file with the "
            "seats' coordinates, and that of the list needs the list of members."
        )

    def inputs(self) -> Iterator[Any]:
        yield _polygons("BASINS", tr("Basins"))
        yield _field("NAME_FIELD", tr("Field that names each basin"), "BASINS")
        yield _text("STATE", tr("Only this state, such as CE"))
        yield _choice("RULE", tr("A municipality belongs to"), _rules())
        yield QgsProcessingParameterFile("SEATS", tr("Municipal seats"), optional=True)
        yield QgsProcessingParameterFile("MEMBERS", tr("Official list of members"), optional=True)

    def spell(self, given: Given) -> None:
        given.layer("", "BASINS", "--layer", "NAME_FIELD")
        given.flags("NAME_FIELD", "STATE")
        given.choice("--rule", "RULE", _rules())
        given.file("--seats", "SEATS")
        given.file("--members", "MEMBERS")


class Run(Command):
    maps = ("zones", "sectors", "committees", "places")

    def displayName(self) -> str:
        return tr("Run a study")

    def shortHelpString(self) -> str:
        return tr("Runs a study file, as saved by the panel or drafted by popgeo init.")

    def inputs(self) -> Iterator[Any]:
        yield QgsProcessingParameterFile(
            "STUDY", tr("Study file"), fileFilter=tr("Studies (*.toml)")
        )

    def spell(self, given: Given) -> None:
        given.file("", "STUDY")
