"""Prints examples/telegraph-cells.csv. It uses Gillespie's method, and nothing of HME."""

import random

KON, KOFF, KTX, DECAY = 0.3, 0.6, 40, 1
TIMES = (1, 3, 10)
CELLS_PER_TIME = 500


def transcripts(end: float, chance: random.Random) -> int:
    """The count at time `end` in one cell that starts off and empty."""
    time, is_on, count = 0.0, False, 0
    while True:
        switch, make = (KOFF, KTX) if is_on else (KON, 0)
        total = switch + make + DECAY * count
        time += chance.expovariate(total)
        if time > end:
            return count
        pick = chance.uniform(0, total)
        if pick < switch:
            is_on = not is_on
        else:
            count += 1 if pick < switch + make else -1


def main() -> None:
    chance = random.Random(1)
    print(f"# Simulated cells: telegraph.ant with kon = {KON} and koff = {KOFF} and ktx = {KTX}")
    print("time,M")
    for time in TIMES:
        for _ in range(CELLS_PER_TIME):
            print(f"{time},{transcripts(time, chance)}")


if __name__ == "__main__":
    main()
