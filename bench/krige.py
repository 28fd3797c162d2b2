"""`shoalwatch.krige` on arrays, beside PyKrige and GSTools: the call alone, and the same numbers out."""

import sys
import time
from collections.abc import Callable

import gstools
import numpy as np
import numpy.typing as npt
from pykrige.ok import OrdinaryKriging

import shoalwatch

Floats = npt.NDArray[np.float64]
Kriged = tuple[Floats, Floats]
Method = Callable[[Floats, Floats, int | None], Kriged]

SILL, RANGE, NUGGET = 2.0, 80.0, 0.05
Z95 = 1.959964
# In metres: far below a sounding's precision.
SAME = 1e-4


def ours(soundings: Floats, at: Floats, neighbours: int | None) -> Kriged:
    model = f"gaussian,sill={SILL},range={RANGE},nugget={NUGGET}"
    (x, y, depth), (at_x, at_y) = soundings, at
    return shoalwatch.krige(x, y, depth, at_x, at_y, model, neighbours, uncertainty=0)


def pykrige(soundings: Floats, at: Floats, neighbours: int | None) -> Kriged:
    # Its range is 7/4 of gstat's. Each case takes its fastest backend.
    model = {"psill": SILL, "range": RANGE * 7 / 4, "nugget": NUGGET}
    kriging = OrdinaryKriging(*soundings, variogram_model="gaussian", variogram_parameters=model)
    backend = "C" if neighbours else "vectorized"
    depth, variance = kriging.execute("points", *at, backend=backend, n_closest_points=neighbours)
    return np.asarray(depth), Z95 * np.sqrt(np.asarray(variance))


def gs_tools(soundings: Floats, at: Floats, _neighbours: int | None) -> Kriged:
    model = gstools.Gaussian(dim=2, var=SILL, len_scale=RANGE, nugget=NUGGET, rescale=1)
    kriging = gstools.krige.Ordinary(model, soundings[:2], soundings[2], exact=True, pseudo_inv=False)
    depth, variance = kriging(at)
    return depth, Z95 * np.sqrt(variance)


def timed(method: Method, soundings: Floats, at: Floats, neighbours: int | None) -> tuple[Floats, float]:
    start = time.perf_counter()
    kriged = method(soundings, at, neighbours)
    return np.array(kriged), time.perf_counter() - start


def main() -> None:
    print(
        "| Soundings | Points | Neighbours | Peer | Its seconds | Ours | Times faster | Largest difference (mm) |"
    )
    print("|---|---|---|---|---|---|---|---|")
    random = np.random.default_rng(1)
    # GSTools has no neighbourhoods, and PyKrige holds all pairs of soundings.
    cases: list[tuple[int, int, int | None, dict[str, Method]]] = [
        (1000, 20_000, None, {"PyKrige": pykrige, "GSTools": gs_tools}),
        (10_000, 100_000, 32, {"PyKrige": pykrige}),
    ]
    for count, points, neighbours, peers in cases:
        side = 25 * np.sqrt(count)
        (x, y), at = random.uniform(0, side, (2, count)), random.uniform(0, side, (2, points))
        soundings = np.array([x, y, 25 + 2 * np.sin(x / 50 + y / 90) + random.normal(0, 0.2, count)])
        ours(soundings, at[:, :1], neighbours)
        own, seconds = timed(ours, soundings, at, neighbours)
        for name, peer in peers.items():
            theirs, their_seconds = timed(peer, soundings, at, neighbours)
            apart = np.abs(own - theirs).max()
            figures = (
                f"{their_seconds:.2f} | {seconds:.2f} | {their_seconds / seconds:.1f} | {1e3 * apart:.3f}"
            )
            print(f"| {count} | {points} | {neighbours or 'all'} | {name} | {figures} |")
            if not apart < SAME:
                sys.exit(f"the results differ from {name}'s")


if __name__ == "__main__":
    main()
