"""Redraws every picture of the manual, from simulated surveys.

Usage: python docs/pictures/draw.py [FOLDER]

It needs the Python package and Matplotlib, and on the path Chromium, QGIS, xvfb-run and the shoalwatch command.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import screens
import steps
from PIL import Image

# Enough for a map's classes and its shading, at a third of the bytes.
COLOURS = 192


def draw(out: Path) -> None:
    out.mkdir(exist_ok=True)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        screens.draw(folder)
        steps.draw(folder)
        for picture in folder.glob("*.png"):
            image = Image.open(picture).convert("RGB")
            image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
                out / picture.name, optimize=True
            )


if __name__ == "__main__":
    draw(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "images")
