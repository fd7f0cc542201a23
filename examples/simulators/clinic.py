"""Simulates a day at a walk-in clinic, whose cost comes from wages, haste and patients' time."""

import heapq
import json
import random
import sys

ARRIVALS_AN_HOUR = 12.0
PATIENTS = 96


def cost_of_a_day(rate: float, staff: int, rng: random.Random) -> float:
    """Returns the cost of one day on which each of `staff` people sees `rate` patients an hour.

    Each patient is seen by whoever is free first.
    """
    free_at = [0.0] * staff
    now = hours_there = 0.0
    for _ in range(PATIENTS):
        now += rng.expovariate(ARRIVALS_AN_HOUR)
        leaves = max(now, free_at[0]) + rng.expovariate(rate)
        heapq.heapreplace(free_at, leaves)
        hours_there += leaves - now
    return staff * (120 + 4 * rate**2) + 20 * hours_there


for line in sys.stdin:
    request = json.loads(line)
    rate, staff = request["x"]
    rng = random.Random(request["seed"])
    costs = [cost_of_a_day(rate, staff, rng) for _ in range(request["samples"])]
    print(json.dumps({"loss": sum(costs) / len(costs)}), flush=True)
