"""Talking to zoview from a method that has a loop of its own."""

import json
import sys
from collections.abc import Callable
from typing import Any

Told = dict[str, Any]


class NewRun(Exception):
    """zoview has begun another run, which unwinds the one in hand."""

    def __init__(self, start: Told) -> None:
        self.start = start


def ask(**message: object) -> Told:
    """Sends one message, and returns the reply."""
    print(json.dumps(message), flush=True)
    told: Told = json.loads(sys.stdin.readline() or sys.exit())
    if "start" in told:
        raise NewRun(told)
    return told


def serve(method: Callable[[Told], list[float]]) -> None:
    """Calls `method` with the start of each run. It returns its answer, if it ever finishes."""
    start: Told = json.loads(sys.stdin.readline() or sys.exit())
    while True:
        try:
            ask(x=method(start))
        except NewRun as run:
            start = run.start
