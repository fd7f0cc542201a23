"""Runs pycma's CMA-ES as a zoview method. It works in units of each variable's scale."""

import cma
import numpy as np
from channel import Told, ask, serve


def cma_es(start: Told) -> list[float]:
    origin, scale, knobs = np.array(start["start"]), np.array(start["scale"]), start["parameters"]
    low, high = (
        (np.array([none if end is None else end for end in start[side]]) - origin) / scale
        for side, none in (("min", -np.inf), ("max", np.inf))
    )
    # pycma replaces a seed of 0 with the time of day, so add 1 to keep every run repeatable.
    options = {"seed": start["seed"] + 1, "verbose": -9}
    search = cma.CMAEvolutionStrategy(np.zeros(len(origin)), knobs["sigma"], options)
    while True:
        points = search.ask()
        told = ask(
            x=(origin + scale * search.mean).tolist(),
            probes=[(origin + scale * point).tolist() for point in points],
            samples=knobs["samples"],
            mu=search.sigma,
        )
        knobs = told["parameters"]
        losses = np.array([np.inf if loss is None else loss for loss in told["losses"]])
        # zoview moves an out-of-bounds probe onto the bounds, so the loss looks flat out there.
        # A penalty on the distance beyond the bounds leads the search back.
        beyond = np.array([np.sum((point - np.clip(point, low, high)) ** 2) for point in points])
        spread = np.ptp(losses[np.isfinite(losses)]) if np.isfinite(losses).any() else 0.0
        search.tell(points, (losses + spread * beyond).tolist())


serve(cma_es)
