"""Layers as files that the command reads."""

import re
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

# The columns that a layer's own geometry replaces.
POSITIONS = re.compile(r"x|y|east(ing)?|north(ing)?|lon(g|gitude)?|lat(itude)?|fid", re.IGNORECASE)


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    code: str = crs.authid()
    return code if code.startswith("EPSG:") else str(crs.toWkt())


def survey(value: Any, context: QgsProcessingContext) -> tuple[str, "str | None"]:
    """The file of a layer or of its source, and the CRS that a raster's file may lack."""
    is_layer = isinstance(value, QgsMapLayer)
    layer = value if is_layer else QgsProcessingUtils.mapLayerFromString(str(value), context)
    if layer is None:
        return str(value), None
    if isinstance(layer, QgsVectorLayer) and layer.isSpatial():
        return _points(layer, context), None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    file = Path(parts.get("path") or layer.source())
    if not file.is_file():
        cure = "save it as a GeoTIFF or a table of points first"
        raise QgsProcessingException(f"The layer {layer.name()} has no file; {cure}.")
    if isinstance(layer, QgsVectorLayer) and layer.subsetString():
        return _points(layer, context), None
    return str(file), crs_text(layer.crs()) if layer.crs().isValid() else None


def _points(layer: QgsVectorLayer, context: QgsProcessingContext) -> str:
    """Saves them as QGIS shows them, under the layer's name, which may hold their date."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "CSV", "UTF-8"
    if layer.isSpatial():
        if QgsWkbTypes.flatType(layer.wkbType()) != QgsWkbTypes.Type.Point:
            cure = "for multipoints, run Multipart to singleparts first"
            raise QgsProcessingException(f"The layer {layer.name()} must be of points; {cure}.")
        has_z = QgsWkbTypes.hasZ(layer.wkbType())
        options.layerOptions = [f"GEOMETRY=AS_XY{'Z' if has_z else ''}"]
        names = enumerate(layer.fields().names())
        options.attributes = [
            number
            for number, name in names
            if not POSITIONS.fullmatch(name) and not (has_z and name.lower() == "z")
        ]
        options.skipAttributeCreation = not options.attributes
    folder = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))
    file = folder / (re.sub(r"[^\w .-]", "_", layer.name()) + ".csv")
    failed, why, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(file), context.transformContext(), options
    )
    if failed:
        raise QgsProcessingException(f"The layer {layer.name()} cannot be saved: {why}")
    if layer.crs().isValid():
        file.with_suffix(".prj").write_text(crs_text(layer.crs()), encoding="utf-8")
    return str(file)
