"""The matrix of candidates by targets.

Each mount is swept once. With the targets that it sees sorted by angle, every heading of a model
is a slice of them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Array, azimuth_of, batches, dot, offsets, owners, ranges
from ..cover import Problem
from ..progress import Progress
from ..visibility.fans import Eyes, Fans
from ..visibility.sight import Sight
from .cameras import mount_numbers
from .candidates import Candidates
from .targets import Targets

#: Pairs of a candidate and a target in range that are handled in one batch.
_BATCH = 600_000
_EDGE = 1e-9


@dataclass(frozen=True)
class Survey:
    """The candidates, with one all-round fan for each of their mounts."""

    sight: Sight
    candidates: Candidates
    fans: Fans
    #: Where each mount's candidates start.
    first: Array
    #: For each candidate, a number that it shares with those on the same spot.
    group: Array

    @classmethod
    def of(cls, sight: Sight, candidates: Candidates, progress: Progress) -> Survey:
        """Sweep every mount, as far as its candidates reach."""
        mounts, reach = candidates.mounts, np.full(len(candidates.mounts), 1e-3)
        first = np.searchsorted(candidates.mount, np.arange(len(mounts) + 1))
        used = np.flatnonzero(np.diff(first))
        reach[used] = np.maximum.reduceat(candidates.cameras.far, first[used])
        fans = sight.fans(
            Eyes.at(mounts.xy, sight.bounded(mounts.xy, reach), mounts.height), progress
        )
        return cls(sight, candidates, fans, first, mount_numbers(mounts.xy)[candidates.mount])

    def in_range(self, targets: Targets) -> Array:
        """Return about how many targets each mount has within its reach."""
        eyes = self.fans.eyes
        if targets.grid is None:
            return np.asarray(
                targets.tree.query_ball_point(eyes.xy, eyes.reach + 1e-3, return_length=True)
            )
        cells = np.pi * eyes.reach**2 / (targets.grid.width * targets.grid.height)
        return np.minimum(cells + 1, len(targets.xy))

    def _slices(
        self, fans: Fans, some: Candidates, eye_of: Array, targets: Targets, progress: Progress
    ) -> tuple[Array, Array]:
        """Return the targets of some candidates, one after another, and how many each has."""
        target, counts = targets.seen_by(fans)
        cameras, needs = some.cameras, targets.needs
        plain = np.array_equal(eye_of, np.arange(len(fans))) and not self.sight.relief
        if plain and (cameras.fov >= 360).all() and not cameras.near.any():
            if np.isinf(cameras.detail).all() and not any(need.barred for need in needs):
                return target, counts

        eye, xy = owners(counts), targets.xy.take(target, axis=0)
        keep = self.sight.over_relief(fans.eyes, eye, xy, progress)
        mount = np.zeros(len(fans), dtype=int)
        mount[eye_of] = some.mount
        for index, need in enumerate(needs):
            if need.barred:
                keep &= ~((targets.need[target] == index) & np.isin(mount, need.barred)[eye])
        offset = xy - fans.eyes.xy.take(eye, axis=0)
        key = np.where(keep, eye * 720.0 + azimuth_of(offset), np.inf)
        order = np.argsort(key)[: keep.sum()]
        key, eye, target, distance2 = (
            key[order],
            eye[order],
            target[order],
            dot(offset, offset)[order],
        )
        slant2 = distance2 + ((fans.eyes.height - self.sight.target_height) ** 2)[eye]
        detail2 = slant2 * (np.array([need.density for need in needs]) ** 2)[targets.need[target]]

        lists, start, count, stored = (
            [],
            np.zeros((len(some), 2), int),
            np.zeros((len(some), 2), int),
            0,
        )
        for setup in np.unique(some.setup):
            own = np.flatnonzero(some.setup == setup)
            near, far = np.full((2, len(fans)), -1.0)
            near[eye_of[own]], far[eye_of[own]] = cameras.near[own] ** 2, cameras.far[own] ** 2
            fit = (distance2 >= near[eye]) & (distance2 <= far[eye])
            fit &= detail2 <= cameras.detail[own[0]] ** 2
            keys, base = key[fit], eye_of[own] * 720.0
            low = (cameras.azimuth[own] - cameras.fov[own] / 2 - _EDGE) % 360
            high = low + cameras.fov[own] + 2 * _EDGE
            # A heading that spans north is two slices.
            edges = [low, np.minimum(high, 361), 0 * low, np.clip(high - 360, 0, low)]
            at = np.searchsorted(keys, base[:, None] + np.column_stack(edges))
            start[own], count[own] = at[:, ::2] + stored, at[:, 1::2] - at[:, ::2]
            lists.append(target[fit].astype(np.int32))
            stored += len(keys)
        return np.concatenate(lists).take(ranges(start.ravel(), count.ravel())), count.sum(axis=1)

    def problem(self, targets: Targets, progress: Progress) -> Problem:
        """Return the covering problem for some targets."""
        packing, first = targets.packing, self.first
        headings, in_range = np.diff(first), self.in_range(targets)
        mounts = np.flatnonzero(headings * in_range)
        blocks = [sparse.csr_matrix((0, len(packing.weight)), dtype=np.uint64)]
        for part in batches((in_range * (1 + headings / 8) + 100)[mounts], _BATCH):
            own = mounts[part]
            some = self.candidates[ranges(first[own], headings[own])]
            target, counts = self._slices(
                self.fans[own], some, owners(headings[own]), targets, progress
            )
            blocks.append(packing.pack(target, offsets(counts)))
            progress.step(part.stop / len(mounts))
        found = sparse.vstack(blocks, format="csr")
        lengths = np.zeros(len(self.candidates), dtype=int)
        lengths[ranges(first[mounts], headings[mounts])] = np.diff(found.indptr)
        shape = (len(lengths), len(packing.weight))
        sets = sparse.csr_matrix((found.data, found.indices, offsets(lengths)), shape)
        return packing.problem(sets, self.candidates.cameras.cost, self.group)
