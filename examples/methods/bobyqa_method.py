"""Runs Py-BOBYQA as a zoview method. Each call of its loss function becomes a request to zoview."""

import numpy as np
import pybobyqa
from channel import Told, ask, serve
from numpy.typing import NDArray


def bobyqa(start: Told) -> list[float]:
    origin, scale, knobs = np.array(start["start"]), np.array(start["scale"]), start["parameters"]
    # The library does not expose its iterate, so the answer so far is the best point seen. That is
    # also what the library itself returns.
    best: list[float] = start["start"]
    lowest, highest = np.inf, -np.inf

    def loss(point: NDArray[np.float64]) -> float:
        nonlocal best, lowest, highest, knobs
        probe = (origin + scale * point).tolist()
        told = ask(x=best, probes=[probe], samples=knobs["samples"])
        value, knobs = told["losses"][0], told["parameters"]
        if value is None:
            return float(highest)
        if value < lowest:
            best, lowest = probe, value
        highest = max(highest, value)
        return float(value)

    np.random.seed(start["seed"])
    pybobyqa.solve(
        loss,
        np.zeros(len(origin)),
        rhobeg=knobs["radius"],
        maxfun=start["budget"],
        objfun_has_noise=True,
        do_logging=False,
    )
    return best


serve(bobyqa)
