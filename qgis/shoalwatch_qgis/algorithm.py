"""A command as a Processing algorithm."""

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterDestination,
)

from . import command, layers, loading
from .flags import Call
from .jobs import READING, Job

DATES = (
    "A survey is a raster or a layer of points. Its date comes from its name, its metadata or a column of dates. "
    "Depth is positive down, and positive shoaling is shallower."
)


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job = job

    def createInstance(self) -> "Algorithm":
        return Algorithm(self.job)

    def name(self) -> str:
        return self.job.command

    def displayName(self) -> str:
        return self.job.title

    def shortHelpString(self) -> str:
        return f"{self.job.about}\n{DATES}\nIt runs `shoalwatch {self.job.command}`, whose --help lists all flags."

    def initAlgorithm(self, _config: object = None) -> None:
        flags = [flag.parameter() for flag in [*self.job.flags, *READING]]
        for parameter in [*self._surveys(), *flags, self._destination()]:
            self.addParameter(parameter)
        for file in self._files():
            kind = QgsProcessingOutputRasterLayer if file.suffix == ".tif" else QgsProcessingOutputVectorLayer
            self.addOutput(kind(file.stem.upper(), file.stem))
        if self.job.layers:
            self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))

    def _files(self) -> list[Path]:
        return [Path(name.removeprefix("*")) for name in self.job.layers]

    def _surveys(self) -> list[Any]:
        if self.job.command == "compare":
            pair = [("BEFORE", "The earlier survey"), ("AFTER", "The later survey")]
            return [QgsProcessingParameterMapLayer(*named) for named in pair]
        any_layer = QgsProcessing.SourceType.TypeMapLayer
        folder = QgsProcessingParameterFile.Behavior.Folder
        return [
            QgsProcessingParameterMultipleLayers("SURVEYS", "Surveys", any_layer, optional=True),
            QgsProcessingParameterFile("FOLDER", "Or a folder of surveys", folder, optional=True),
        ]

    def _destination(self) -> Any:
        if self.job.command == "grid":
            return QgsProcessingParameterRasterDestination("OUTPUT", "Depth")
        if self.job.command == "profile":
            kinds = "HTML files (*.html);;CSV files (*.csv);;SVG files (*.svg)"
            return QgsProcessingParameterFileDestination("OUTPUT", "Profile", kinds)
        return QgsProcessingParameterFolderDestination("OUTPUT", "Result folder")

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, str]:
        program, call = command.find(), Call(self, values, context, feedback)
        is_grid = self.job.command == "grid"
        out = Path(call.get("OutputLayer" if is_grid else "FileOutput", "OUTPUT"))
        words = [word for flag in [*self.job.flags, *READING] for word in flag.words(call)]
        surveys, crs = _named(call)
        if crs and not any(word.startswith("--crs") for word in words):
            words.append(f"--crs={crs}")
        command.run(program, [self.job.command, *words, f"--out={out}", "--", *surveys], feedback)
        if feedback.isCanceled():
            context.setLayersToLoadOnCompletion({})
            return {}

        results = {"OUTPUT": str(out)}
        for file in filter(Path.is_file, (out / file for file in self._files())):
            results[file.stem.upper()] = str(file)
            if f"*{file.name}" in self.job.layers:
                loading.load(file, self.job.layers.index(f"*{file.name}"), context)
        if self.job.layers:
            results["REPORT"] = str(out / "report.html")
        elif out.suffix == ".csv":
            loading.load(out, 0, context)
        loading.finish(list(results.values()), context)
        return results


def _named(call: Call) -> tuple[list[str], "str | None"]:
    """The surveys' files, and the CRS that QGIS has for all of them."""
    folders = []
    if "BEFORE" in call.values:
        given = [call.get("Layer", name) or call.values[name] for name in ("BEFORE", "AFTER")]
    else:
        given = call.get("LayerList", "SURVEYS")
        folders = list(filter(None, [call.get("File", "FOLDER")]))
    surveys = [layers.survey(value, call.context) for value in given]
    if not surveys and not folders:
        raise QgsProcessingException("Choose the surveys, or a folder of them.")
    systems = {crs for _, crs in surveys} | {None for _ in folders}
    return [*(file for file, _ in surveys), *folders], systems.pop() if len(systems) == 1 else None
