"""What a user sees: the reports, the helm's page, and QGIS."""

import os
import re
import subprocess
from pathlib import Path

from browser import Browser

import shoalwatch

SCREEN = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x900x24"]


def draw(folder: Path) -> None:
    """Leaves the simulations and the analysis in `folder` too."""
    sea = shoalwatch.simulate("channel", folder / "sea", progress=False).path
    waves = shoalwatch.simulate("migrating", folder / "waves", progress=False).path / "surveys"
    pair = [next(sea.glob(f"surveys/{year}-*.tif")) for year in (2018, 2019)]
    result = shoalwatch.analyse(sea / "surveys", folder / "result", progress=False)
    change = shoalwatch.compare(pair[0], pair[1], progress=False)
    condition = shoalwatch.channel(
        sea / "surveys",
        centreline=sea / "centreline.geojson",
        width=300,
        design_depth=16.2,
        overdepth=0.3,
        date="2026-06-01",
        progress=False,
    )
    line = [474500, 5757300, 475200, 5757704]
    shoalwatch.profile(waves, folder / "route.html", line=line, date="2040-06-01", progress=False)
    with Browser(folder / "profile") as browser:
        for name, page, height in [
            ("demo", result.path / "report.html", 900),
            ("compare", change.path / "report.html", 1100),
            ("channel", condition.path / "report.html", 1150),
            ("route", folder / "route.html", 740),
        ]:
            browser.open(page.as_uri(), height)
            browser.save(folder / f"{name}.png")
        helm(browser, folder)
    qgis(folder)


def helm(browser: Browser, folder: Path) -> None:
    """Just past the new shoal."""
    source = ["--input", "sea/new-survey.nmea", "--water-level=0", "--limit=16.2", "--replay=10"]
    words = ["shoalwatch", "watch", "result", *source, "--display=0"]
    with subprocess.Popen(
        words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as watch:
        try:
            for line in watch.stdout or []:
                if address := re.search(r"http://[\d.:]+/", line):
                    browser.open(address[0], 800)
                if '"unexpected"' in line:
                    return browser.save(folder / "helm.png")
            raise RuntimeError("the voyage raised no alarm")
        finally:
            watch.kill()


def qgis(folder: Path) -> None:
    root = Path(__file__).resolve().parent
    # QGIS takes the first Python on the path for its own.
    own = {"PATH": f"/usr/bin:{os.environ['PATH']}", "QGIS_PLUGINPATH": str(root.parent.parent / "qgis")}
    environment = {**own, "HOME": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    words = [*SCREEN, "qgis", "--nologo", "--noversioncheck", "--code", str(root / "in_qgis.py")]
    subprocess.run(words, cwd=folder, env=environment, check=True, timeout=300)
