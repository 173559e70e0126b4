"""A progress bar on standard error, for runs that turn out to be long."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 2.0


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share that is done.

    The bar has a thread of its own, so its clock runs on while one long solve holds the main one.
    """
    finished, share = threading.Event(), 0.0

    def report(done: float) -> None:
        nonlocal share
        share = done

    def draw() -> None:
        if finished.wait(_QUIET_SECONDS):
            return
        from tqdm import tqdm

        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
        with tqdm(desc=title, total=1, bar_format=layout, leave=False, file=sys.stderr) as bar:
            while not finished.wait(0.2 if sys.stderr.isatty() else 2):
                bar.n = min(share, 1)
                bar.refresh()

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield report
    finally:
        finished.set()
        thread.join()
