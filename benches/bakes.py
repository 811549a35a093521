"""Whole bakes, bakes after an edit, refined worlds, and the build itself."""

import shutil
import statistics
import subprocess
from pathlib import Path

from harness import BASELINE, OUT, TARGET, THREADS, baselines, capped, command, medians, ours, timed


def whole() -> list[str]:
    new_s, old_s = medians(ours("bake island"), baselines("bake island"), rounds=9)
    figures = f"{new_s:.2f} s, {new_s / old_s:.2f}× its {old_s:.2f} s"
    return [f"| A whole `bake island` beside 0.1.0's | {figures} | at most 1.5× |"]


def rebake() -> list[str]:
    arguments = command("bake island")

    def pair() -> tuple[float, float]:
        return ours("bake island")(), timed(lambda: subprocess.run(arguments, check=True))

    first, again = (statistics.median(side) for side in zip(*(pair() for _ in range(5)), strict=True))
    return [
        f"| `bake island` with no change | {again:.3f} s, 1/{first / again:.0f} of the first | under 1/10 |"
    ]


def recolour() -> list[str]:
    words = "bake alpine --size 2049"
    arguments = [*command(words), "--set", "layers.cliff.color=#8a6f5a"]

    def pair() -> tuple[float, float]:
        return ours(words)(), timed(lambda: subprocess.run(arguments, check=True))

    first, again = (statistics.median(side) for side in zip(*(pair() for _ in range(5)), strict=True))
    figures = f"{again:.2f} s, {again / first:.0%} of the first bake's {first:.1f} s"
    return [f"| A layer's new colour for `alpine` at 2049 | {figures} | under 25% |"]


def engines() -> list[str]:
    """It takes minutes, so it runs only when it is named."""
    rows = []
    for factor in (4, 16):
        for group, flags in (("masks", "--target unreal"), ("mesh", "")):
            words = f"{group} alpine --size 513 --set terrain.refine={factor} --base {flags}".strip()
            seconds, kibibytes = capped(words)
            rows.append(f"| `{words}` | {seconds:.1f} s; {kibibytes / 1024:.0f} MiB | 2 GiB |")
    return rows


def large() -> list[str]:
    """Writes several gigabytes, so it runs only when it is named."""
    rows, each_ns = [], []
    for base in (513, 2049):
        side, words = (
            16 * (base - 1) + 1,
            f"normals alpine --size {base} --set terrain.refine=16 --format png",
        )
        seconds, kibibytes = capped(words)
        each_ns.append(1e9 * seconds / side**2)
        written = sum(path.stat().st_size for path in OUT.rglob("*.png")) / 1e9
        times = f"{seconds:.1f} s, {each_ns[-1]:.0f} ns a sample"
        name = f"{side}² `alpine`, refined 16 times: heights, normals and tangents"
        rows.append(f"| {name} | {times}; {kibibytes / 1024:.0f} MiB; {written:.1f} GB written | 2 GiB |")
    ratio = each_ns[1] / each_ns[0]
    return [*rows, f"| The larger's time a sample beside the smaller's | {ratio:.2f}× | at most 1.3× |"]


def cold_build(source: Path) -> tuple[float, float]:
    """The seconds that it takes, with every crate already downloaded, and the binary's megabytes."""
    shutil.rmtree("cold", ignore_errors=True)
    cargo = ["cargo", "build", "--release", "--locked", "--offline", "--quiet", f"--jobs={THREADS}"]
    places = [f"--manifest-path={source / 'Cargo.toml'}", "--target-dir=cold"]
    seconds = timed(lambda: subprocess.run([*cargo, *places], check=True))
    return seconds, Path("cold/release/terragen").stat().st_size / 1e6


def build() -> list[str]:
    """It takes a quarter of an hour, so it runs only when it is named."""
    new_s, new_mb = cold_build(TARGET.parent)
    old_s, old_mb = cold_build(BASELINE)
    figures = f"{new_s:.0f} s, {1 - new_s / old_s:.0%} less than its {old_s:.0f} s"
    return [
        f"| A cold `cargo build --release` beside 0.1.0's | {figures} | 30% less |",
        f"| The binary | {new_mb:.1f} MB; 0.1.0's is {old_mb:.0f} MB | under 35 MB |",
    ]
