"""Builds the zip that QGIS installs.

Usage: python3 qgis/build.py [ZIP]
"""

import re
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLUGIN = ROOT / "qgis" / "shoalwatch_qgis"


def build(out: Path) -> None:
    version = re.findall(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.MULTILINE)
    if f"version={version[0]}\n" not in (PLUGIN / "metadata.txt").read_text():
        sys.exit(f"{PLUGIN / 'metadata.txt'} must have version={version[0]}")
    out.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in [*PLUGIN.glob("*.py"), PLUGIN / "metadata.txt", *ROOT.glob("LICENSE*")]:
            archive.write(file, f"{PLUGIN.name}/{file.name}")
    print(f"In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP: {out}")


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "target" / "shoalwatch-qgis.zip")
