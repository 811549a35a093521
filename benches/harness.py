"""Runs terragen and its peers in turn, and times them."""

import json
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

THREADS = 2
TARGET = Path(__file__).resolve().parent.parent / "target"
PROGRAM = TARGET / "release/terragen"
# The source of 0.1.0, which scripts/bench unpacks and builds.
BASELINE = TARGET / "peers/terragen-0.1.0"
SCRATCH = TARGET / "bench"
OUT = SCRATCH / "out"
Timer = Callable[[], float]


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def command(words: str, threads: int = THREADS, program: Path = PROGRAM) -> list[str]:
    shutil.rmtree(OUT, ignore_errors=True)
    return [str(program), *words.split(), f"--threads={threads}", "--quiet", "-o", "out"]


def ours(words: str, threads: int = THREADS, program: Path = PROGRAM) -> Timer:
    def run() -> float:
        arguments = command(words, threads, program)
        return timed(lambda: subprocess.run(arguments, check=True))

    return run


def baselines(words: str) -> Timer:
    return ours(words, program=BASELINE / "target/release/terragen")


def medians(*timers: Timer, rounds: int) -> list[float]:
    """They take turns, so that each meets the same noise."""
    runs = [[timer() for timer in timers] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*runs, strict=True)]


def compare(work: str, peer: str, us: Timer, them: Timer, target: float, rounds: int = 9) -> None:
    our_s, their_s = medians(us, them, rounds=rounds)
    verdict = "met" if their_s / our_s >= target else "**missed**"
    ratio = f"{their_s / our_s:.1f}× | {target}×, {verdict}"
    print(f"| {work} | {our_s:.3f} s | {peer} | {their_s:.2f} s | {ratio} |", flush=True)


def listed(path: str) -> dict[str, Any]:
    """A file's entry in the last bake's manifest."""
    files: list[dict[str, Any]] = json.loads((OUT / "manifest.json").read_text())["files"]
    return next(file for file in files if file["path"] == path)


def peak(words: str, side: int) -> tuple[float, float]:
    """Seconds, and the most resident memory in bytes a sample."""
    measure = ["time", "-f", "%e %M", "-o", "peak.txt"]
    subprocess.run([*measure, *command(f"{words} --size {side}")], check=True)
    seconds, kibibytes = map(float, Path("peak.txt").read_text().split())
    return seconds, kibibytes * 1024 / side**2


def capped(words: str) -> tuple[float, float]:
    """The seconds and the peak kibibytes of a bake in 2 GiB of address space."""
    limit = ["prlimit", f"--as={2 << 30}", "time", "-f", "%e %M", "-o", "peak.txt"]
    subprocess.run([*limit, *command(words)], check=True)
    seconds, kibibytes = map(float, Path("peak.txt").read_text().split())
    return seconds, kibibytes
