"""Results as layers of the project."""

from pathlib import Path

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingLayerPostProcessorInterface


class Finisher(QgsProcessingLayerPostProcessorInterface):
    """Processing loads layers without the styles beside them, and before QGIS 3.32 by their names."""

    def __init__(self, heights: dict[str, int]) -> None:
        super().__init__()
        self.heights = heights

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, *_: object) -> None:
        style = Path(_file(layer)).with_suffix(".qml")
        if layer.isSpatial() and style.is_file():
            layer.loadNamedStyle(str(style))
        node = context.project().layerTreeRoot().findLayer(layer.id()) if context.project() else None
        if node is None:
            return
        # It comes in on top, and sinks below those of its result that belong above it.
        group, own = node.parent(), self.heights.get(_file(layer), 0)
        layers = [(at, it.layer()) for at, it in enumerate(group.children()) if hasattr(it, "layer")]
        above = [at for at, other in layers if other and self.heights.get(_file(other), 0) > own]
        if above:
            group.insertChildNode(max(above) + 1, node.clone())
            group.removeChildNode(node)


# QGIS keeps no reference to the Python side of these.
_finishers: list[Finisher] = []


def _file(layer: QgsMapLayer) -> str:
    return str(Path(layer.source().split("|")[0]))


def load(file: Path, height: int, context: QgsProcessingContext) -> None:
    details = QgsProcessingContext.LayerDetails(file.stem, context.project(), file.stem.upper())
    details.forceName = True
    details.layerSortKey = height
    context.addLayerToLoadOnCompletion(str(file), details)


def finish(files: list[str], context: QgsProcessingContext) -> None:
    """Styles and orders those of the `files` that are to be loaded. The later lie on top."""
    heights = {file: height for height, file in enumerate(files)}
    for source in context.layersToLoadOnCompletion():
        if str(Path(source)) in heights:
            _finishers.append(Finisher(heights))
            context.layerToLoadOnCompletionDetails(source).setPostProcessor(_finishers[-1])
