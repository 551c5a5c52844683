#!/usr/bin/python3
"""configs/schema/learn.cfg in NumPy, as a yardstick for speed.

All rats go through each epoch together, in single precision. One-hot inputs and winners select
rows in place of matrix products, and only the rows that change are written.
"""

import argparse
import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Integers = NDArray[np.int64]

LAYOUTS = Path(__file__).resolve().parents[2] / "configs/schema/layouts.csv"
PLACES, FLAVOURS, PREFRONTAL, VENTRAL, DORSAL, ASSOCIATION = 25, 18, 10, 5, 40, 80
CONTEXT_RATE, INDEX_RATE, CORTEX_RATE = 0.0001, 0.1, 0.002
VENTRAL_GAIN, FEEDBACK, OPEN, CLOSED = 0.1, 0.001, 0.3, -10
WINDOW, EPOCHS, BOOST = 20, 600, 2000


class Layout(NamedTuple):
    flavours: Integers
    wells: Integers
    new: Integers


def read_layout(name: str) -> Layout:
    with LAYOUTS.open() as file:
        rows = [row for row in csv.DictReader(file) if row["name"] == name]
    columns = ("flavour", "well", "new")
    return Layout(*(np.array([int(row[column]) for row in rows]) for column in columns))


def unit_rows(weights: Floats) -> Floats:
    weights /= np.sqrt(np.einsum("...i,...i", weights, weights))[..., None]
    return weights


def rectify(values: Floats) -> Floats:
    np.maximum(values, 0, out=values)
    return values


class Rats:
    """The first axis of every array is the rat."""

    def __init__(self, count: int, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.all = np.arange(count)
        self.context_mpfc = unit_rows(self.draw(PREFRONTAL, PLACES))
        self.mpfc_vhpc = unit_rows(self.draw(VENTRAL, PREFRONTAL))
        self.into_dhpc = unit_rows(self.draw(DORSAL, VENTRAL + FLAVOURS + PLACES))
        self.cue_ac = self.draw(FLAVOURS, ASSOCIATION)
        self.mpfc_ac = self.draw(PREFRONTAL, ASSOCIATION)
        self.ac_action = self.draw(PLACES, ASSOCIATION)
        self.familiarity = np.full((count, PREFRONTAL), 0.0001, np.float32)
        self.novelty = np.ones((count, DORSAL), np.float32)
        gate = np.full((count, VENTRAL * ASSOCIATION), CLOSED, np.float32)
        gate[:, : round(OPEN * VENTRAL * ASSOCIATION)] = 0
        self.gate = self.random.permuted(gate, axis=1).reshape(count, VENTRAL, ASSOCIATION)

    def draw(self, rows: int, columns: int) -> Floats:
        return self.random.uniform(0.3, 0.8, (len(self.all), rows, columns)).astype(np.float32)

    def winner(self, drive: Floats) -> tuple[Integers, Floats]:
        unit = drive.argmax(axis=1)
        return unit, rectify(drive[self.all, unit])

    def prefrontal(self, layout: Layout) -> tuple[Integers, Floats]:
        return self.winner(self.context_mpfc[:, :, layout.wells].sum(axis=2))

    def drive(self, flavour: Integers, mpfc: Integers, level: Floats) -> Floats:
        drive: Floats = self.mpfc_ac[self.all, mpfc] * level[:, None]
        drive += self.cue_ac[self.all, flavour]
        return drive

    def associate(self, drive: Floats, action: Floats) -> Floats:
        return rectify(drive + FEEDBACK * (action[:, None, :] @ self.ac_action)[:, 0])

    def settle(self, drive: Floats) -> tuple[Floats, Floats]:
        association = rectify(drive.copy())
        for _ in range(2):
            action = rectify((self.ac_action @ association[:, :, None])[:, :, 0])
            association = self.associate(drive, action)
        return association, action

    def epoch(self, layout: Layout, awake: Floats) -> Floats:
        """Rats whose day is over learn at rate 0. Returns the modulator's input."""
        rat = self.all
        pair = self.random.integers(len(layout.wells), size=len(rat))
        flavour, well = layout.flavours[pair], layout.wells[pair]
        cue_at, well_at = VENTRAL + flavour, VENTRAL + FLAVOURS + well

        mpfc, m = self.prefrontal(layout)
        vhpc, v = self.winner(self.mpfc_vhpc[rat, :, mpfc] * m[:, None])
        dhpc, d = self.winner(
            self.into_dhpc[rat, :, vhpc] * (VENTRAL_GAIN * v)[:, None]
            + self.into_dhpc[rat, :, cue_at]
            + self.into_dhpc[rat, :, well_at]
        )
        familiar = 1 / (1 + np.exp(-200 * (self.familiarity[rat, mpfc] * m - 0.03)))
        novel = rectify(self.novelty[rat, dhpc] * d)

        slow, fast = CONTEXT_RATE * awake * m, INDEX_RATE * awake * d
        self.familiarity[rat, mpfc] += slow * familiar
        self.novelty[rat, dhpc] -= fast * novel
        row = self.context_mpfc[rat, mpfc]
        row[:, layout.wells] += slow[:, None]
        self.context_mpfc[rat, mpfc] = unit_rows(row)
        row = self.into_dhpc[rat, dhpc]
        row[rat, vhpc] += fast * v
        row[rat, cue_at] += fast
        row[rat, well_at] += fast
        self.into_dhpc[rat, dhpc] = unit_rows(row)

        drive = self.drive(flavour, mpfc, m)
        free, action = self.settle(drive)
        target = rectify(row[:, -PLACES:] * d[:, None])
        clamped = self.associate(drive + self.gate[rat, vhpc] * v[:, None], target)
        rate = CORTEX_RATE * awake[:, None]
        change = rate * (clamped - free)
        self.cue_ac[rat, flavour] += change
        self.mpfc_ac[rat, mpfc] += change * m[:, None]
        posts = np.stack([rate * target, -rate * action], axis=2)
        self.ac_action += posts @ np.stack([clamped, free], axis=1)
        modulation: Floats = familiar * novel
        return modulation

    def day(self, layout: Layout) -> None:
        everyone = np.ones(len(self.all), np.float32)
        peak = np.max([self.epoch(layout, everyone) for _ in range(WINDOW)], axis=0)
        length = EPOCHS + np.floor(BOOST * peak)
        for epoch in range(WINDOW, int(length.max())):
            self.epoch(layout, (epoch < length).astype(np.float32))

    def shares(self, layout: Layout) -> Floats:
        """For each pair and rat, the share of the digging that goes to the right well."""
        shares = []
        for flavour, well in zip(layout.flavours, layout.wells):
            drive = self.drive(np.full(len(self.all), flavour), *self.prefrontal(layout))
            digging = self.settle(drive)[1] + 1e-12
            shares.append(digging[:, well] / digging[:, layout.wells].sum(axis=1))
        return np.array(shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--subjects", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rats = Rats(options.subjects, options.seed)
    first, changed = read_layout("A"), read_layout("A1")
    for _ in range(20):
        rats.day(first)
    print(f"performance_20 {rats.shares(first).mean():.4f}")
    rats.day(changed)
    print(f"new_cued {rats.shares(changed)[changed.new == 1].mean():.4f}")


if __name__ == "__main__":
    main()
