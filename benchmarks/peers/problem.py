"""The paper's Allen-Cahn problem on the unit square, as cases/paper/allen_cahn.yaml has it."""

from typing import NamedTuple

import numpy as np

DIFFUSIVITY = 1e-6
RATE = 1.0
VELOCITY = 1e-3
MAGIC = 1 / 12


class Run(NamedTuple):
    """The first `steps` steps, of `total_steps` to t = 1, on `nodes` × `nodes`."""

    nodes: int
    total_steps: int
    steps: int


class Outcome(NamedTuple):
    field: np.ndarray  # as [y, x]
    seconds: float  # spent stepping


def initial_field(nodes: int) -> np.ndarray:
    x = np.arange(nodes) / nodes
    waves = np.exp(np.sin(2 * np.pi * x)) - 2 * np.exp(np.sin(4 * np.pi * x))[:, None]
    return waves / (2 * np.e - 1 / np.e)
