"""Split a temperature programme into heating, cooling and isothermal segments."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from thermofit.arrays import Array

Kind = Literal["heating", "cooling", "isothermal"]

MOST_NODES = 3000
SMALLEST_RAMP = 3.0  # K; anything less is the wander of a hold
LONG_RAMP = 12.0  # K; enough to tell a programmed rate from a transient
CREEP = 0.03 / 60  # K/s; the drift of a long hold


@dataclass(frozen=True)
class Segment:
    """Rows ``start:stop``, of which ``steady_start:steady_stop`` follow the programme."""

    kind: Kind
    start: int
    stop: int
    steady_start: int
    steady_stop: int
    rate: float  # K/s: negative on cooling, zero in a hold
    temperature: float  # K: the median, which in a hold is its level

    @property
    def rows(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def steady(self) -> slice:
        return slice(self.steady_start, self.steady_stop)


@dataclass(frozen=True)
class _Piece:
    """Nodes ``first`` to ``last`` inclusive; ``direction`` is 0 in a hold."""

    first: int
    last: int
    rate: float
    duration: float
    direction: int

    @property
    def span(self) -> float:
        return abs(self.rate) * self.duration


def split_segments(time: Array, temperature: Array) -> tuple[Segment, ...]:
    """The segments of a run, which cover every row. Time rises, in s; temperature is in K.

    >>> t = np.arange(0.0, 1500.0)
    >>> found = split_segments(t, np.interp(t, [0, 600, 900, 1500], [300, 400, 400, 350]))
    >>> [(s.kind, round(s.rate * 60, 1)) for s in found]
    [('heating', 10.0), ('isothermal', 0.0), ('cooling', -5.0)]
    """
    if time.size < 2 or not time[-1] > time[0]:
        return ()
    nodes, t, temp = _thin(time, temperature)
    tolerance = max(min(1.0, float(np.ptp(temp)) / 10), 6 * _noise(temp), 1e-3)
    corners = _corners(t, temp, tolerance)
    pieces = [_piece(t, temp, a, b, tolerance) for a, b in pairwise(corners)]
    pieces = _join_alike(t, temp, _bridge_excursions(t, temp, pieces))
    pieces = _join_alike(t, temp, _absorb_transients(pieces))
    edges = [0, *(int(nodes[node]) for node in _boundaries(temp, pieces)), time.size]
    return tuple(
        _segment(time, temperature, start, stop, piece.direction)
        for piece, (start, stop) in zip(pieces, pairwise(edges), strict=True)
        if stop - start > 1
    )


def measure_rate(time: Array, temperature: Array) -> float:
    """The rate in K/s, as the median of long chords, which transients and stalls barely move.

    >>> t = np.arange(600.0)
    >>> round(measure_rate(t, 300 + 0.5 * (t + 20 * np.expm1(-t / 20))), 3)
    0.5
    """
    reach = max(1, time.size // 4)
    elapsed = time[reach:] - time[:-reach]
    change = temperature[reach:] - temperature[:-reach]
    return float(np.median(change[elapsed > 0] / elapsed[elapsed > 0])) if elapsed.any() else 0.0


def _thin(time: Array, temperature: Array) -> tuple[Array, Array, Array]:
    """The first row, mean time and mean temperature of blocks of rows."""
    nodes = np.arange(0, time.size, -(-time.size // MOST_NODES))
    counts = np.diff(nodes, append=time.size)
    means = (np.add.reduceat(values, nodes) / counts for values in (time, temperature))
    return nodes, next(means), next(means)


def _noise(values: Array) -> float:
    return float(np.median(np.abs(np.diff(values, 2)))) / 1.65 if values.size > 8 else 0.0


def _corners(t: Array, temp: Array, tolerance: float) -> list[int]:
    """The vertices of a polyline within ``tolerance`` (Douglas and Peucker 1973)."""
    corners, pending = {0, t.size - 1}, [(0, t.size - 1)]
    while pending:
        a, b = pending.pop()
        away = np.abs(temp[a:b] - np.interp(t[a:b], t[[a, b]], temp[[a, b]]))
        worst = a + int(away.argmax())
        if away.max() > tolerance and worst > a:
            corners.add(worst)
            pending += [(a, worst), (worst, b)]
    return sorted(corners)


def _piece(t: Array, temp: Array, first: int, last: int, tolerance: float) -> _Piece:
    rate = measure_rate(t[first : last + 1], temp[first : last + 1])
    duration = float(t[last] - t[first])
    span = abs(rate) * duration
    still = span < max(SMALLEST_RAMP, tolerance) or (abs(rate) < CREEP and span < 2 * SMALLEST_RAMP)
    return _Piece(first, last, rate, duration, 0 if still else int(np.sign(rate)))


def _joined(t: Array, temp: Array, head: _Piece, tail: _Piece) -> _Piece:
    return replace(_piece(t, temp, head.first, tail.last, 0.0), direction=head.direction)


def _bridge_excursions(t: Array, temp: Array, pieces: list[_Piece]) -> list[_Piece]:
    """Join a ramp across a stall or a spike, after which the sample returns to the same line."""
    kept: list[_Piece] = []
    for piece in pieces:
        kept.append(piece)
        for index in range(max(0, len(kept) - 12), len(kept) - 2):
            if _on_one_line(t, temp, kept[index], piece):
                kept[index:] = [_joined(t, temp, kept[index], piece)]
                break
    return kept


def _on_one_line(t: Array, temp: Array, head: _Piece, tail: _Piece) -> bool:
    if head.direction == 0 or head.direction != tail.direction:
        return False
    gap = t[tail.first] - t[head.last]
    middle = (tail.first + tail.last) // 2
    offset = temp[middle] - temp[head.last] - head.rate * (t[middle] - t[head.last])
    return bool(
        abs(tail.rate / head.rate - 1) < 0.15
        and gap < head.duration + tail.duration
        and abs(offset) < 0.2 * abs(head.rate) * gap + 1
    )


def _join_alike(t: Array, temp: Array, pieces: list[_Piece]) -> list[_Piece]:
    kept = [pieces[0]]
    for before, piece in pairwise(pieces):
        if kept[-1].direction == piece.direction and not _new_rate(kept[-1], before, piece):
            kept[-1] = _joined(t, temp, kept[-1], piece)
        else:
            kept.append(piece)
    return kept


def _new_rate(ramp: _Piece, before: _Piece, piece: _Piece) -> bool:
    """A step from one programmed rate to another, unlike the slow bend of free cooling."""
    if piece.direction == 0 or min(ramp.span, piece.span) < LONG_RAMP:
        return False
    slow, fast = sorted((abs(ramp.rate), abs(piece.rate)))
    straight = before.span > 0.5 * ramp.span or before.span < LONG_RAMP
    brief = min(ramp.duration, piece.duration) < 0.05 * max(ramp.duration, piece.duration)
    return straight and fast > (4 if brief else 1.8) * slow


def _absorb_transients(pieces: list[_Piece]) -> list[_Piece]:
    """Give the rounded corner of a ramp to the ramp, and the overshoot of a hold to the hold."""
    kept = list(pieces)
    for index, piece in enumerate(pieces):
        around = pieces[max(0, index - 1) : index] + pieces[index + 1 : index + 2]
        ramps = [other for other in around if other.direction]
        holds = [other for other in around if not other.direction]
        if piece.direction == 0 and ramps:
            slowest = min(ramps, key=lambda other: abs(other.rate))
            if abs(slowest.rate) * piece.duration < 1.5 * SMALLEST_RAMP:
                kept[index] = replace(piece, direction=slowest.direction)
        elif piece.span < 2 * SMALLEST_RAMP and any(h.duration > 3 * piece.duration for h in holds):
            kept[index] = replace(piece, direction=0)
    return kept


def _boundaries(temp: Array, pieces: list[_Piece]) -> list[int]:
    """The node at which each piece after the first begins; a reversal is put at its extreme."""
    nodes = []
    for head, tail in pairwise(pieces):
        node = tail.first
        if head.direction * tail.direction < 0:
            first, last = (head.first + node + 1) // 2, (node + tail.last) // 2
            node = first + int(np.argmax(head.direction * temp[first : last + 1]))
        nodes.append(node)
    return nodes


def _segment(time: Array, temperature: Array, start: int, stop: int, direction: int) -> Segment:
    t, temp = time[start:stop], temperature[start:stop]
    level = float(np.median(temp))
    rate = measure_rate(t, temp) if direction else 0.0
    if direction:
        reach = max(1, t.size // 100, int(60 * _noise(temp) * t.size / max(np.ptp(temp), 1e-9)))
        reach = min(reach, max(1, t.size // 4))
        expected = rate * (t[reach:] - t[:-reach])
        good = np.abs(temp[reach:] - temp[:-reach] - expected) <= 0.05 * np.abs(expected)
    else:
        reach = 0
        good = np.abs(temp - level) <= max(0.2, 2 * _noise(temp), np.median(np.abs(temp - level)))
    rows = np.flatnonzero(good)
    first, last = (int(rows[0]), int(rows[-1]) + reach + 1) if rows.size else (0, t.size)
    if direction:
        rate = measure_rate(t[first:last], temp[first:last])
    kind: Kind = "isothermal" if not direction else "heating" if direction > 0 else "cooling"
    return Segment(kind, start, stop, start + first, start + last, rate, level)
