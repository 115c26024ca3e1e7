"""Damped Fisher scoring from many starts at once, with a cutting plane to follow kinks.

Plain scoring stalls at a kink, since every step crosses it. So each start remembers one point from the other
side, and minimises the larger of the two quadratic models: a bundle method with a bundle of two.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.models.likelihood import SMALLEST_SHAPE
from workbench.search.coordinates import REACH
from workbench.search.surface import Local, Surface

_FIRST_RADIUS, _LARGEST_RADIUS = 1.0, 4.0
_HOPE = 3.0  # a start may yet gain this many times what its next step promises
_RIVAL = 4  # a start that is not its family's best stops at this multiple of the tolerance
_FINE = 1e-3  # a family's best point goes on to this share of the tolerance, while it converges fast


class Points(NamedTuple):
    """Points of several families, as for ``Surface``."""

    owner: np.ndarray
    u: np.ndarray
    shape: np.ndarray

    @classmethod
    def of(cls, parts: Sequence[tuple[np.ndarray, np.ndarray]]) -> Points:
        """From the ``u`` and the shapes of each family."""
        owner = np.repeat(np.arange(len(parts)), [len(u) for u, _ in parts])
        padded = np.zeros((len(owner), max(1, *(u.shape[1] for u, _ in parts))))
        for index, (u, _) in enumerate(parts):
            padded[owner == index, : u.shape[1]] = u
        return cls(owner, padded, np.concatenate([shape for _, shape in parts]))


class Ends(NamedTuple):
    """Where each start stopped. It is ``settled`` if no step promised to gain the tolerance."""

    points: Points
    value: np.ndarray
    rate: np.ndarray
    settled: np.ndarray


class _Step(NamedTuple):
    move: np.ndarray
    gain: np.ndarray  # that the models promise
    turn: np.ndarray  # the jump in the gradient across the kink, if the step leans on one; otherwise 0


def _times(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return np.vecdot(matrix, vector[:, None])


def _propose(here: Local, other: list[np.ndarray], radius: np.ndarray) -> _Step:
    u, value, gradient, information = here[:4]
    size = np.abs(gradient)
    # Damping in proportion to the gradient holds a flat direction to the radius, and fades at an optimum.
    damping = (size + 0.01 * size.max(axis=1, keepdims=True) + 1e-9) / radius[:, None]
    pinned = u * np.sign(gradient) <= -REACH
    matrix = information.copy()
    diagonal = matrix.reshape(len(u), -1)[:, :: u.shape[1] + 1]
    diagonal += damping + 1e-10 * diagonal + 1e12 * pinned

    other_u, other_value, other_gradient = other
    apart = other_u - u
    bent = _times(information, apart)
    turn = other_gradient - bent - gradient
    depth = np.abs(value - other_value + np.vecdot(other_gradient - 0.5 * bent, apart))
    plain, aside = np.linalg.solve(matrix, np.array([gradient, turn]).transpose(1, 2, 0)).transpose(2, 0, 1)
    lean = np.fmin(np.fmax((-np.vecdot(turn, plain) - depth) / np.vecdot(turn, aside), 0), 1)[:, None]

    move = plain + lean * aside
    move *= np.maximum(-1, -radius / np.abs(move).max(axis=1))[:, None]
    move = np.minimum(np.maximum(u + move, -REACH), REACH) - u
    smooth = np.vecdot(gradient + 0.5 * _times(information, move), move)
    gain = np.abs(smooth + np.fmax(np.vecdot(turn, move) - depth, 0)) + here.pending
    return _Step(move, gain, turn * (lean > 0))


def _advance(
    here: Local, other: list[np.ndarray], step: _Step, trial: Local, radius: np.ndarray
) -> np.ndarray:
    """Move to the trial points that are better, update the remembered points, and return the new radii."""
    ratio = (here.value - trial.value) / step.gain
    better = ratio > 0
    change = trial.gradient - here.gradient - _times(here.information, step.move)
    same_side = 2 * np.vecdot(change, step.turn) < np.vecdot(step.turn, step.turn)
    replaced = ~(better & same_side)
    for remembered, old, new in zip(other, here, trial, strict=False):
        np.copyto(remembered.T, np.where(better, old.T, new.T), where=replaced)
    for old, new in zip(here, trial, strict=True):
        np.copyto(old.T, new.T, where=better)
    grown = np.where(ratio > 0.6, np.minimum(2.5 * radius, _LARGEST_RADIUS), radius)
    return np.where(ratio > 0.2, grown, 0.3 * np.abs(step.move).max(axis=1) + 1e-12)


def descend(surface: Surface, starts: Points, steps: int, tolerance: float, margin: float) -> Ends:
    """Take up to ``steps`` steps, dropping starts that will stay ``margin`` behind their family's best."""
    rows, owner = np.arange(len(starts.u)), starts.owner
    here = surface.at(owner, starts.u.copy(), starts.shape.copy())
    other = [array.copy() for array in here[:3]]
    u, value, shape, rate = (array.copy() for array in (here.u, here.value, here.shape, here.rate))
    settled = np.zeros(len(rows), dtype=bool)
    radius, last_gain = np.full(len(rows), _FIRST_RADIUS), np.full(len(rows), np.inf)
    best = np.full(owner[-1] + 1, np.inf)
    for remaining in range(steps, -1, -1):
        np.minimum.at(best, owner, here.value)
        behind = here.value - best[owner]
        step = _propose(here, other, radius)
        racing = (behind == 0) & (step.gain < 0.2 * last_gain) & (step.gain > _FINE * tolerance)
        worthwhile = racing | (step.gain > np.where(behind > 0, _RIVAL * tolerance, tolerance))
        going = worthwhile & (behind < margin + _HOPE * step.gain) & (remaining > 0)
        if not going.all():
            u[rows], value[rows], shape[rows], rate[rows] = here.u, here.value, here.shape, here.rate
            settled[rows] = step.gain <= _RIVAL * tolerance
            kept = going.nonzero()[0]
            if not len(kept):
                break
            rows, owner, radius = rows[kept], owner[kept], radius[kept]
            here, step = Local(*[a.take(kept, 0) for a in here]), _Step(*[a.take(kept, 0) for a in step])
            other = [a.take(kept, 0) for a in other]
        guess = np.minimum(here.shape + np.vecdot(here.response, step.move), 2 * here.shape + 1)
        trial = surface.at(owner, here.u + step.move, np.maximum(guess, SMALLEST_SHAPE))
        radius, last_gain = _advance(here, other, step, trial, radius), step.gain
    return Ends(Points(starts.owner, u, shape), value, rate, settled)
