"""Hides zoview's protocol behind function calls, so that a method can keep its own main loop."""

import json
import sys
from collections.abc import Callable
from typing import Any

Told = dict[str, Any]


class NewRun(Exception):
    """Raised when zoview starts a new run, to abandon the run that is in progress."""

    def __init__(self, start: Told) -> None:
        self.start = start


def ask(**message: object) -> Told:
    """Sends one message to zoview and returns its reply. Raises NewRun if a new run starts."""
    print(json.dumps(message), flush=True)
    told: Told = json.loads(sys.stdin.readline() or sys.exit())
    if "start" in told:
        raise NewRun(told)
    return told


def serve(method: Callable[[Told], list[float]]) -> None:
    """Calls `method` once for each run, with the message that starts the run.

    The method calls `ask` as often as it likes. If it finishes early, it returns its answer.
    """
    start: Told = json.loads(sys.stdin.readline() or sys.exit())
    while True:
        try:
            ask(x=method(start))
        except NewRun as run:
            start = run.start
