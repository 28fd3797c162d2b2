"""Plots the history of the largest patch off Carolina Beach, whose folder it is given."""

import sys

import matplotlib.pyplot as plt

import shoalwatch

patches = shoalwatch.analyse(sys.argv[1], crs="EPSG:2264", units="usft", cell=10).patches
patch = patches.loc[patches.volume_m3.abs().idxmax()]
soundings = shoalwatch.read(sys.argv[1], crs="EPSG:2264", units="usft")
near = soundings.query("(x - @patch.x)**2 + (y - @patch.y)**2 < 50**2")
history = near.groupby("date").depth.mean()
history.plot(marker="o", ylabel="Depth (m)", title=f"{patch.volume_m3:,.0f} m³ of shoaling").invert_yaxis()
plt.savefig("patch.png")
