"""A simulator for zoview. It replies to each line of JSON with one line.

Put your own model in the function `loss`.
"""

import json
import random
import sys


def loss(x: list[float], rng: random.Random) -> float:
    """Returns the loss of one random outcome of the decision x."""
    price, advertising = x
    sold = rng.gauss(100 - 6 * price + 3 * advertising**0.5, 10)
    return float(advertising - (price - 2) * sold)


for line in sys.stdin:
    request = json.loads(line)
    rng = random.Random(request["seed"])
    losses = [loss(request["x"], rng) for _ in range(request["samples"])]
    print(json.dumps({"loss": sum(losses) / len(losses)}), flush=True)
