"""Drives sessions on terminals. The arguments are the history file, then steps of the form `SESSION:KEYS`.

Each step types its keys and Enter at the session's prompt.
"""

import os
import subprocess
import sys

CURSOR_QUERY, PROMPT = b"\x1b[6n", b">>> "


def wait_for_prompt(terminal: int) -> None:
    shown = b""
    while PROMPT not in shown.partition(CURSOR_QUERY)[2]:
        shown += os.read(terminal, 1)
        if shown.endswith(CURSOR_QUERY):
            os.write(terminal, b"\x1b[1;1R")


sessions: dict[str, tuple[int, subprocess.Popen[bytes]]] = {}
for step in sys.argv[2:]:
    name, _, keys = step.partition(":")
    if name not in sessions:
        terminal, far = os.openpty()
        environment = {"PYTHON_HISTORY": sys.argv[1], "TERM": "xterm"}
        sessions[name] = terminal, subprocess.Popen([sys.executable, "-q"], stdin=far, stdout=far, env=environment)
        os.close(far)
        wait_for_prompt(terminal)
    terminal = sessions[name][0]
    os.write(terminal, keys.encode() + b"\r")
    wait_for_prompt(terminal)
for terminal, process in sessions.values():
    os.write(terminal, b"\x04")
    process.wait()
