"""The paper's one-point method: one probe in each iteration, minus a baseline from past batches."""

import itertools
import random

from channel import Told, ask, serve

DECAY, LEAST_MU, FIRST_SAMPLES = 0.95, 1e-4, 20


def one_point(start: Told) -> list[float]:
    x, scale, rng = start["start"], start["scale"], random.Random(start["seed"])
    told = ask(x=x, probes=[x], samples=FIRST_SAMPLES)
    c = told["losses"][0]
    # For each past batch: its number, the point at which it was drawn, and its number of samples.
    past: list[tuple[int, list[float], int]] = []
    g, used = None, None
    for k in itertools.count():
        mu, size = max(told["parameters"]["mu0"] * DECAY**k, LEAST_MU), 30 + 2 * k
        u = [rng.gauss(0, 1) for _ in x]
        probe = [xi + mu * si * ui for xi, si, ui in zip(x, scale, u)]
        told = ask(x=x, probes=[probe], samples=size, gradient=g, baseline=used, mu=mu)
        loss, knobs = told["losses"][0], told["parameters"]
        if loss is None:
            continue
        if c is not None:
            g, used = [(loss - c) / mu * ui for ui in u], c
            beta = knobs["beta"] * DECAY ** (k + 1)
            x = [xi - beta * si * gi for xi, si, gi in zip(x, scale, g)]

        # The next baseline is a weighted mean of the recent batches, evaluated again at the new x.
        past = [*past, (k + 1, probe, size)][-knobs["s-max"] :]
        losses = ask(evaluate=x, batches=[number for number, _, _ in past])["losses"]
        squares = [sum(((a - b) / s) ** 2 for a, b, s in zip(x, at, scale)) for _, at, _ in past]
        weights = [
            1 / (knobs["distance-weight"] * d + 1 / m) for d, (_, _, m) in zip(squares, past)
        ]
        c = sum(weight * value for weight, value in zip(weights, losses)) / sum(weights)
    return list(x)


serve(one_point)
