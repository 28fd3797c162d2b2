"""The command's flags as Processing's parameters, and back."""

import shlex
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .layers import crs_text

GEOMETRIES = {
    "polygons": QgsProcessing.SourceType.TypeVectorPolygon,
    "line": QgsProcessing.SourceType.TypeVectorLine,
}


@dataclass(frozen=True)
class Call:
    """What Processing hands to a running algorithm."""

    algorithm: QgsProcessingAlgorithm
    values: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def get(self, kind: str, name: str, *more: object) -> Any:
        return getattr(self.algorithm, f"parameterAs{kind}")(self.values, name, self.context, *more)


@dataclass(frozen=True)
class Flag:
    """`--area-size` is the parameter AREA_SIZE. One that is not set is left to the command."""

    name: str
    label: str
    # number, text, switch, crs, polygons, line, more; or the choices, with | between them.
    kind: str = "number"
    is_required: bool = False
    is_advanced: bool = False

    @property
    def key(self) -> str:
        return self.name.upper().replace("-", "_")

    def parameter(self) -> QgsProcessingParameterDefinition:
        named, optional = (self.key, self.label), not self.is_required
        if self.kind == "number":
            double = QgsProcessingParameterNumber.Type.Double
            made = QgsProcessingParameterNumber(*named, double, optional=optional)
        elif self.kind == "switch":
            made = QgsProcessingParameterBoolean(*named, defaultValue=False)
        elif self.kind == "crs":
            made = QgsProcessingParameterCrs(*named, optional=optional)
        elif self.kind in GEOMETRIES:
            shapes = [GEOMETRIES[self.kind]]
            made = QgsProcessingParameterFeatureSource(*named, shapes, optional=optional)
        elif "|" in self.kind:
            made = QgsProcessingParameterEnum(*named, self.kind.split("|"), optional=optional)
        else:
            made = QgsProcessingParameterString(*named, optional=optional)
        if self.is_advanced:
            made.setFlags(made.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        return made

    def words(self, call: Call) -> list[str]:
        if call.values.get(self.key) in (None, ""):
            return []
        if self.kind == "switch":
            return [f"--{self.name}"] if call.get("Boolean", self.key) else []
        if self.kind == "more":
            return _split(call.get("String", self.key))
        value = self._value(call)
        return [] if value is None else [f"--{self.name}={value}"]

    def _value(self, call: Call) -> object:
        if self.kind == "crs":
            crs = call.get("Crs", self.key)
            return crs_text(crs) if crs.isValid() else None
        if self.kind in GEOMETRIES:
            # Processing saves a selection, or one layer of several, as a file of its own.
            formats = ["gpkg", "shp", "geojson"]
            return call.get("CompatibleSourceLayerPath", self.key, formats, "gpkg", call.feedback)
        if "|" in self.kind:
            return self.kind.split("|")[call.get("Enum", self.key)]
        return call.get("Double" if self.kind == "number" else "String", self.key)


def _split(text: str) -> list[str]:
    """At blanks outside quotes. A backslash is part of a path."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        return list(words)
    except ValueError as error:
        raise QgsProcessingException(f"The further flags cannot be read: {error}") from None
