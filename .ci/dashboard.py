"""Runs a dashboard in a pseudo-terminal until it shows some words, and quits it.

Usage: dashboard.py WORDS PROGRAM [ARGUMENTS]
"""

import os
import pty
import re
import signal
import sys
import termios

# A dashboard that has not shown the words after this many seconds has hung.
PATIENCE = 120


def letters(output: bytes) -> bytes:
    """Removes escape sequences, and also spaces, which may be drawn as moves of the cursor."""
    return re.sub(rb"\x1b\[[0-9;?]*[a-zA-Z]| ", b"", output)


def main(words: str, command: list[str]) -> int:
    child, terminal = pty.fork()
    if child == 0:
        termios.tcsetwinsize(0, (34, 120))
        os.execvp(command[0], command)
    signal.alarm(PATIENCE)
    shown = b""
    while letters(words.encode()) not in letters(shown):
        shown += os.read(terminal, 1 << 16)
        # Ctrl-L draws every cell again, and not only those that changed.
        if b"quit" in shown[-4096:]:
            os.write(terminal, b"\x0c")
            shown = shown[-(1 << 16) :]
    os.write(terminal, b"q")
    try:
        while os.read(terminal, 1 << 16):
            pass
    except OSError:
        pass  # Linux reports the end of a terminal's output as an error.
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
