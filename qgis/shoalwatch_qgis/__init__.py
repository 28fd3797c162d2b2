"""shoalwatch in the Processing toolbox of QGIS."""

from .provider import Plugin


def classFactory(_interface: object) -> Plugin:
    return Plugin()
