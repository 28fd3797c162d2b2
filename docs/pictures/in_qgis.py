"""Runs in QGIS: analyses the simulated channel with the plug-in, and saves the window."""

import os
import traceback
from pathlib import Path

import processing
from qgis.core import QgsProcessingFeedback, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QLineEdit
from qgis.utils import iface, loadPlugin, startPlugin

# In milliseconds, for the map to be drawn.
PATIENCE = 4000


def analyse() -> None:
    loadPlugin("shoalwatch_qgis")
    startPlugin("shoalwatch_qgis")
    values = {"FOLDER": str(Path("sea/surveys").absolute()), "OUTPUT": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("shoalwatch:analyse", values, feedback=QgsProcessingFeedback())
    window = iface.mainWindow()
    window.resize(1300, 780)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() in ("Layers", "ProcessingToolbox"))
    window.findChild(QDockWidget, "ProcessingToolbox").findChild(QLineEdit).setText("shoalwatch")
    for layer in QgsProject.instance().layerTreeRoot().findLayers():
        layer.setExpanded(layer.name() in ("trend", "patches"))
    iface.messageBar().clearWidgets()
    QTimer.singleShot(PATIENCE // 4, iface.zoomFull)
    QTimer.singleShot(PATIENCE, lambda: os._exit(0 if window.grab().save("qgis.png") else 1))


def start() -> None:
    # QGIS would show a fault in a dialog, and wait.
    try:
        analyse()
    except Exception:  # noqa: BLE001
        traceback.print_exc()
        os._exit(1)


QTimer.singleShot(0, start)
