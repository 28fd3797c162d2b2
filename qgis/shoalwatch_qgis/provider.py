"""The plug-in, and its place in the toolbox."""

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .algorithm import Algorithm
from .command import SETTING
from .jobs import JOBS


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "shoalwatch"

    def name(self) -> str:
        return "shoalwatch"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        about = "The shoalwatch command, if it is not on the path"
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, about, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for job in JOBS:
            self.addAlgorithm(Algorithm(job))

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "bag"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False


class Plugin:
    def __init__(self) -> None:
        self.provider = Provider()

    def initProcessing(self) -> None:
        QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
