"""What one would read from a gauge's record. Times are in milliseconds."""

import math

from runs import Columns


def times(history: Columns) -> list[float]:
    return [1e3 * time for time in history["time"]]


def change(history: Columns, column: str) -> list[float]:
    """A column less its value before the shock, as from a gauge that was zeroed after burial."""
    at_rest = history[column][history["time"].count(0) - 1]
    return [value - at_rest if time > 0 else 0 for time, value in zip(history["time"], history[column])]


def peak(history: Columns, column: str) -> float:
    return max(map(abs, change(history, column)))


def at(history: Columns, column: str, time: float) -> float:
    return min(zip(times(history), change(history, column)), key=lambda row: abs(row[0] - time))[1]


def when(history: Columns, column: str, share: float = 1.0) -> float:
    """The time at which a column first reaches a share of its peak."""
    clock, sizes = times(history), [abs(value) for value in change(history, column)]
    level = share * max(sizes)
    after = next(row for row, size in enumerate(sizes) if size >= level)
    overshoot = (sizes[after] - level) / (sizes[after] - sizes[after - 1])
    return clock[after] - overshoot * (clock[after] - clock[after - 1])


def turns(history: Columns, column: str, share: float) -> list[tuple[float, float]]:
    """The time and the value wherever a column turns back by over a share of its peak."""
    found, least = [], share * peak(history, column)
    direction, extreme = 0.0, (0.0, 0.0)
    for time, value in zip(times(history), change(history, column)):
        step = value - extreme[1]
        if direction * step > 0:
            extreme = time, value
        elif abs(step) > least:
            found.append(extreme)
            direction, extreme = step, (time, value)
    # The first is the start of the record.
    return found[1:]


def troughs(history: Columns, column: str) -> list[float]:
    """The times of the troughs that are over a tenth of the peak deep."""
    points = turns(history, column, 0.1)
    earlier = [0.0, *(value for _, value in points)]
    level = -0.1 * peak(history, column)
    return [time for (time, value), before in zip(points, earlier) if value < min(before, level)]


def period(history: Columns, column: str) -> float:
    """The time between the first two troughs, or NaN if the column does not ring."""
    found = troughs(history, column)
    return found[1] - found[0] if len(found) > 1 else math.nan
