"""Solves toggle.ant's master equation without sampling and without HME, and writes its reference.

usage: toggle_equation.py OUTPUT_CSV

Both mRNAs keep every count. The proteins are expanded in polynomials: A in enough of them to resolve a Poisson peak,
and B in enough to resolve the Hill law. The genes are alike, so B's distribution is A's. Strang splitting alternates
exact steps of the proteins and of the mRNAs, and two step lengths are extrapolated to zero.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

Array = NDArray[np.float64]

LEAK = 0.3
TRANSCRIPTION = 4
THRESHOLD = 600
MESSENGER_DECAY = 0.25
TRANSLATION = 100
TIMES = (5, 30)

# Steps leave a comb in the protein's distribution, so those of the last unit of time before an output are shorter.
FINAL_STEPS_SHORTER = 8

# Counts are gathered in one row until they hold this much probability.
LEAST_ROW = 0.002


class Resolution(NamedTuple):
    messengers: int
    polynomials_of_a: int
    polynomials_of_b: int
    steps_per_time: int


class Protein:
    """Orthonormal polynomials of a protein's count, turned so that the Hill law multiplies each by a number."""

    def __init__(self, polynomials: int, messengers: int, is_capped: bool) -> None:
        counts = np.arange(TRANSLATION * messengers + 400)
        values = orthonormal_polynomials(len(counts), polynomials)
        # A few polynomials give the exact moment equations. Many would be huge beyond the last count.
        if is_capped:
            values[-1] = values[-2]
        hill = LEAK + TRANSCRIPTION / (1 + (counts / THRESHOLD) ** 2)
        self.transcription, turn = np.linalg.eigh(values[:-1].T @ (hill[:, None] * values[:-1]))
        values = values @ turn
        self.basis = values[:-1]
        rise = np.diff(values, axis=0)
        birth = TRANSLATION * rise.T @ self.basis
        death = -rise[:-1].T @ (counts[1:, None] * self.basis[1:])
        self.generators = np.array([m * birth + death for m in range(messengers)])


def orthonormal_polynomials(counts: int, polynomials: int) -> Array:
    """Their values at all counts, and at one more that has no weight."""
    place = np.linspace(-1, 1, counts + 1)
    values = np.ones((counts + 1, polynomials)) / np.sqrt(counts)
    for degree in range(1, polynomials):
        column = place * values[:, degree - 1]
        for _ in range(2):
            column -= values[:, :degree] @ (values[:-1, :degree].T @ column[:-1])
        values[:, degree] = column / np.linalg.norm(column[:-1])
    return values


def messenger_generators(transcription: Array, messengers: int) -> Array:
    """One generator of an mRNA's count for each rate of transcription."""
    birth = np.eye(messengers, k=-1)
    death = MESSENGER_DECAY * np.eye(messengers, k=1) * np.arange(messengers)
    birth, death = (jumps - np.diag(jumps.sum(axis=0)) for jumps in (birth, death))
    return np.array([rate * birth + death for rate in transcription])


def advance(state: Array, a: Protein, b: Protein, span: float, steps: int) -> Array:
    """The state's axes are MA, A, MB and B."""
    messengers, polynomials = state.shape[:2]
    step = span / steps
    of_a, of_b = (expm(step / 2 * protein.generators) for protein in (a, b))
    halves = of_a, of_b
    wholes = of_a @ of_a, of_b @ of_b
    of_ma, of_mb = (expm(step * messenger_generators(other.transcription, messengers)) for other in (b, a))

    def move_proteins(state: Array, of_a: Array, of_b: Array) -> Array:
        state = (of_a @ state.reshape(messengers, polynomials, -1)).reshape(state.shape)
        return np.einsum("jcb,iajb->iajc", of_b, state, optimize=True)

    for done in range(steps):
        state = move_proteins(state, *(wholes if done else halves))
        state = np.einsum("bki,iajb->kajb", of_ma, state, optimize=True)
        state = np.einsum("akj,iajb->iakb", of_mb, state, optimize=True)
    return move_proteins(state, *halves)


def solve(resolution: Resolution) -> list[Array]:
    """For each time, the distribution of MA and then that of A."""
    messengers, steps = resolution.messengers, resolution.steps_per_time
    a = Protein(resolution.polynomials_of_a, messengers, is_capped=True)
    b = Protein(resolution.polynomials_of_b, messengers, is_capped=False)
    state = np.zeros((messengers, a.basis.shape[1], messengers, b.basis.shape[1]))
    state[0, :, 0, :] = np.outer(a.basis[0], b.basis[0])
    distributions = []
    now = 0
    for time in TIMES:
        state = advance(state, a, b, time - 1 - now, (time - 1 - now) * steps)
        now = time - 1
        final = advance(state, a, b, 1, FINAL_STEPS_SHORTER * steps)
        joint = (final @ b.basis.sum(axis=0)).sum(axis=2) @ a.basis.T
        distributions += [joint.sum(axis=1), joint.sum(axis=0)]
    return distributions


def extrapolated(long_steps: list[Array], short_steps: list[Array]) -> list[Array]:
    return [(4 * short - long) / 3 for long, short in zip(long_steps, short_steps, strict=True)]


def gap(one: list[Array], other: list[Array]) -> float:
    """The largest Kolmogorov-Smirnov distance."""
    return max(float(np.abs(np.cumsum(p[: len(q)] - q[: len(p)])).max()) for p, q in zip(one, other, strict=True))


def rows(time: int, species: str, distribution: Array) -> list[str]:
    cumulative = np.cumsum(distribution)
    found = []
    written = 0.0
    for count, reached in enumerate(cumulative):
        is_last = reached > 1 - 1e-6 or count == len(cumulative) - 1
        if reached - written >= LEAST_ROW or is_last:
            found.append(f"{time},{species},{count},{reached - written:.9f}")
            written = reached
        if is_last:
            break
    return found


def main() -> None:
    usual = Resolution(messengers=41, polynomials_of_a=300, polynomials_of_b=20, steps_per_time=4)
    long, middle, short = (solve(usual._replace(steps_per_time=steps)) for steps in (4, 8, 16))
    answer = extrapolated(middle, short)
    finer = solve(usual._replace(messengers=44, polynomials_of_a=400, polynomials_of_b=26))
    print(f"from the extrapolation of steps twice as long: {gap(answer, extrapolated(long, middle)):.1e}")
    print(f"from more counts and polynomials: {gap(long, finer):.1e}")
    lines = ["time,species,count,probability"]
    for time, messenger, protein in zip(TIMES, answer[::2], answer[1::2], strict=True):
        for species, distribution in (("MA", messenger), ("MB", messenger), ("A", protein), ("B", protein)):
            lines += rows(time, species, distribution)
    Path(sys.argv[1]).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
