"""Checks that need QGIS's own Python. Usage: inside.py CHECK SIMULATION"""

import os
import subprocess
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
    QgsVectorLayer,
)

SEA = Path(sys.argv[2])
GRIDS = sorted((SEA / "surveys").glob("*.tif"))


def shoalwatch(*words):
    return subprocess.check_output(["shoalwatch", *words], text=True)


def colour(layer, value):
    found, *rgb, _ = layer.renderer().shader().shade(value)
    assert found, (layer.source(), value)
    return rgb


def flags():
    from shoalwatch_qgis.jobs import JOBS, READING

    for job in JOBS:
        said = shoalwatch(job.command, "--help")
        for flag in [*job.flags, *READING[:-1]]:
            assert f" --{flag.name} " in said.replace("\n", " "), (job.command, flag)
            assert "|" not in flag.kind or all(it in said for it in flag.kind.split("|"))


def loading():
    import processing

    layers = [QgsRasterLayer(str(file), file.stem) for file in GRIDS]
    feedback, steps = QgsProcessingFeedback(), []
    feedback.progressChanged.connect(steps.append)
    values = {"SURVEYS": layers, "CELL": 20, "AREA_SIZE": 400, "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("shoalwatch:analyse", values, feedback=feedback)
    order = [node.name() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    assert order == ["patches", "events", "trend", "prediction", "areas"], order
    values = {"SURVEYS": layers[:1], "CELL": 20, "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("shoalwatch:grid", values, feedback=QgsProcessingFeedback())
    loaded = {layer.name(): layer.renderer().type() for layer in QgsProject.instance().mapLayers().values()}
    assert loaded.keys() > {"areas", "patches", "trend", "events", "prediction"}, loaded
    assert set(loaded.values()) == {"RuleRenderer", "singlebandpseudocolor"}, loaded
    assert len({step for step in steps if 0 < step < 100}) > 3, steps


def styles():
    """With no plug-in, shoaling is warm, deepening is blue, and every feature is drawn."""
    surveys, line = SEA / "surveys", SEA / "centreline.geojson"
    shoalwatch("analyse", surveys, "--cell=20", "--out=a")
    shoalwatch("forecast", surveys, "--cell=20", "--date=2030-01-01", "--limit=16", "--out=f")
    shoalwatch("compare", GRIDS[0], GRIDS[-1], "--cell=20", "--out=c")
    shoalwatch("channel", GRIDS[-1], "--centreline", line, "--width=300", "--design-depth=16.2", "--out=h")
    shoalwatch("simulate", "migrating", "--out=../waves")
    shoalwatch("bedforms", max(Path("../waves/surveys").glob("*.tif")), "--out=b")
    shoalwatch("watch", "a", "--input", next(SEA.glob("*.nmea")), "--water-level=0", "--out=w")
    shoalwatch("grid", GRIDS[-1], "--cell=20", "--out=tiff.tif")
    shoalwatch("grid", GRIDS[-1], "--cell=20", "--out=bag.bag")
    rasters = {file.stem: QgsRasterLayer(str(file)) for file in [*Path().rglob("*.tif"), Path("bag.bag")]}
    assert {layer.renderer().type() for layer in rasters.values()} == {"singlebandpseudocolor"}
    for name in ["trend", "events", "difference"]:
        for size in [1e-4, 50]:
            up, down = colour(rasters[name], size), colour(rasters[name], -size)
            assert up[0] > up[2] + 40 and down[2] > down[0] + 40, (name, up, down)
    assert colour(rasters["trend"], 0) == colour(rasters["exceedance"], 0.01) == [0xDC, 0xD8, 0xCC]
    for depth in [1, 16.23, 99]:
        assert colour(rasters["tiff"], depth) == colour(rasters["bag"], -depth)
    assert sum(colour(rasters["prediction"], 1)) > sum(colour(rasters["prediction"], 99)) + 200

    vectors = {file.stem: QgsVectorLayer(str(file)) for file in Path().rglob("*.geojson")}
    assert vectors.keys() == {"areas", "patches", "condition", "shoals", "crests", "troughs", "alarms"}
    for name, layer in vectors.items():
        renderer, context = layer.renderer(), QgsRenderContext()
        assert renderer.type() == "RuleRenderer" and layer.featureCount(), name
        renderer.startRender(context, layer.fields())
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            (symbol,) = renderer.symbolsForFeature(feature, context)
            assert symbol.type() == layer.geometryType(), name
            if name == "patches":
                assert symbol.color().name() == ("#d55e00" if feature["volume_m3"] > 0 else "#0072b2")
        renderer.stopRender(context)


def cancelling():
    import processing

    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda percent: percent and feedback.cancel())
    values = {"FOLDER": str(SEA / "surveys"), "OUTPUT": str(Path("out").absolute())}
    assert not processing.run("shoalwatch:analyse", values, feedback=feedback)
    assert not Path("out").exists()
    assert not Path(f"/proc/self/task/{os.getpid()}/children").read_text()


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    if sys.argv[1] != "styles":
        from processing.core.Processing import Processing

        from shoalwatch_qgis import classFactory

        Processing.initialize()
        plugin = classFactory(None)
        plugin.initProcessing()
    globals()[sys.argv[1]]()
    # QGIS may crash while it tears itself down.
    os._exit(0)
