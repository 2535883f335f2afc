"""What an antibody survey reads, given when people were infected: Halem's equation 13, in both directions."""

import numpy as np

from undercount.solvers import Values


def reading(infections: Values, sensitivity: Values, specificity: float = 1.0) -> Values:
    """The share that tests positive on the last day of `infections`.

    `infections` are daily shares of those sampled, along the last axis. `sensitivity` runs by days since infection.
    """
    days = infections.shape[-1]
    return infections @ (sensitivity[:days][::-1] + specificity - 1) + 1 - specificity


def prevalence(positive: float, timing: Values, sensitivity: Values, specificity: float = 1.0) -> float:
    """The share ever infected behind a reading, given only the relative size of each day's infections.

    A reading that false positives alone would explain gives 0.
    """
    false_positives = 1 - specificity
    yield_per_infection = float(reading(timing / np.sum(timing), sensitivity, specificity)) - false_positives
    if yield_per_infection <= 0:
        raise ValueError("These infections are too recent for the assay to tell them from false positives.")
    return max(positive - false_positives, 0) / yield_per_infection
