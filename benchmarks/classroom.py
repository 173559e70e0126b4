"""Thirty students on one server, over loopback. Each moves a slider every two seconds."""

import asyncio
import random
from collections.abc import Iterator

import numpy as np
import psutil

from benchmarks._browser import running_server
from benchmarks._measure import Figure
from benchmarks._student import Student

_STUDENTS = 30
_MOVES = 15
_EVERY_SECONDS = 2
_FORGOTTEN_SECONDS = 45
_MOST_SECONDS = 600
# Each page's opening preset has simulation on. The slider and its range:
_PAGES = {
    "fixed": ("load", 0.02, 0.06),
    "adaptive": ("scale", 0.5, 2),
    "clos": ("load", 0.5, 1.2),
    "burst": ("load", 0.5, 1.0),
    "multicast": ("erlangs", 0.5, 3),
}


def measure() -> Iterator[Figure]:
    with running_server() as server:
        process = psutil.Process(server.process.pid)
        yield from asyncio.run(asyncio.wait_for(_classes(server.url, process), _MOST_SECONDS))


async def _classes(url: str, process: psutil.Process) -> list[Figure]:
    def megabytes() -> float:
        return process.memory_info().rss / 1e6

    alone = [wait for page in _PAGES for wait in await _student(url, page, random.Random(0), 3)]
    before = peak = megabytes()
    figures = []
    for name, pages in (("/fixed", ["fixed"]), ("all five pages", list(_PAGES))):
        students = asyncio.gather(
            *(_student(url, pages[i % len(pages)], random.Random(i)) for i in range(_STUDENTS))
        )
        while not students.done():
            peak = max(peak, megabytes())
            await asyncio.sleep(0.2)
        slowest = float(np.percentile(np.concatenate(students.result()), 95))
        what = f"95% of the answers to {_STUDENTS} students on {name}"
        figures.append(Figure(what, slowest, "s", "one alone", float(np.median(alone)), "≤ 1 s"))
    await asyncio.sleep(_FORGOTTEN_SECONDS)
    return [
        *figures,
        Figure("The server's memory at its peak", peak, "MB", "before", before, "< 1,500 MB"),
        Figure(f"… {_FORGOTTEN_SECONDS} s after they leave", megabytes(), "MB", "before", before),
    ]


async def _student(url: str, page: str, rng: random.Random, moves: int = _MOVES) -> list[float]:
    name, low, high = _PAGES[page]
    student, waits = Student(f"{url}/{page}"), []
    await asyncio.sleep(rng.uniform(0, 2 * _EVERY_SECONDS))
    await student.join()
    await student.act(
        "method", "methods", {"jet-simulation" if page == "burst" else "simulation": True}
    )
    for _ in range(moves):
        await asyncio.sleep(max(_EVERY_SECONDS - sum(waits[-1:]), 0))
        waits.append(await student.act("set", name, rng.uniform(low, high)))
    student.leave()
    return waits
