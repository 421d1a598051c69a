"""Timing that a busy machine disturbs as little as possible."""

import gc
import tracemalloc
from collections.abc import Callable
from statistics import median
from time import perf_counter, process_time

WARM_UP = 5


def median_cpu_ms(*calls: Callable[[], object], rounds: int) -> list[float]:
    """Each call's median CPU time. They take turns, so that a slow spell falls on all alike."""
    taken: list[list[float]] = [[] for _ in calls]
    for _ in range(WARM_UP + rounds):
        for call, times in zip(calls, taken, strict=True):
            began = process_time()
            call()
            times.append(process_time() - began)
    return [median(times[WARM_UP:]) * 1000 for times in taken]


def wall_ms(work: Callable[[], object]) -> float:
    """By the clock, since PostgreSQL does its share in another process."""
    began = perf_counter()
    work()
    return (perf_counter() - began) * 1000


def peak_kilobytes(work: Callable[[], object]) -> float:
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1000
    finally:
        tracemalloc.stop()
