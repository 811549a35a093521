"""Times terragen beside its peers, and prints Markdown tables. Run it through scripts/bench.

terragen's time is the whole process, with its files written to a new folder. A peer's is compute
alone unless its row says otherwise. The two sides take turns, and each figure is a median.
"""

import os
import shutil
import sys

import bakes
import kernels
import land
import viewer
from harness import SCRATCH, THREADS

USUAL = [
    *(kernels.heightmap, kernels.clouds, kernels.soil, kernels.expression),
    *(land.erosion, land.geology, land.threads, land.mesh, land.rivers, land.rain),
    *(kernels.scatter, kernels.scatter_sizes, kernels.memory),
    *(viewer.frames, viewer.skybox, viewer.forests, viewer.reload),
    *(bakes.whole, bakes.rebake, bakes.recolour),
]
ONLY_WHEN_NAMED = [bakes.large, bakes.engines, bakes.build]


def main() -> None:
    os.environ["RAYON_NUM_THREADS"] = str(THREADS)
    SCRATCH.mkdir(exist_ok=True)
    os.chdir(SCRATCH)
    print("| Work | terragen | Peer | Its time | Faster by | Target |\n|---|---|---|---|---|---|")
    benches = USUAL + [bench for bench in ONLY_WHEN_NAMED if bench.__name__ in sys.argv]
    chosen = [bench for bench in benches if any(word in bench.__name__ for word in sys.argv[1:] or [""])]
    rows = [row for bench in chosen for row in bench()]
    print("\n| Measure | Result | Target |\n|---|---|---|", *rows, sep="\n")
    shutil.rmtree(SCRATCH)


if __name__ == "__main__":
    main()
