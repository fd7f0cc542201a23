"""A two-point method for zoview. It reads one line of JSON at a time, and replies with one line.

Standard output is for those replies, so debug with print(..., file=sys.stderr).
"""

import json
import random
import sys

mu, g = 0.0, None
u: list[float] = []
for line in sys.stdin:
    told = json.loads(line)
    knobs = told["parameters"]
    if "start" in told:  # A new run begins, which may happen at any time.
        x, scale, rng, g = told["start"], told["scale"], random.Random(told["seed"]), None
    elif None not in told["losses"]:  # Each is the mean loss at one probe, or None if that failed.
        ahead, behind = told["losses"]
        g = [(ahead - behind) / (2 * mu) * ui for ui in u]
        x = [xi - knobs["beta"] * si * gi for xi, si, gi in zip(x, scale, g)]
    mu, u = knobs["mu0"], [rng.gauss(0, 1) for _ in x]
    probes = [[xi + side * mu * si * ui for xi, si, ui in zip(x, scale, u)] for side in (1, -1)]
    request = {"x": x, "probes": probes, "samples": knobs["samples"], "gradient": g, "mu": mu}
    print(json.dumps(request), flush=True)
