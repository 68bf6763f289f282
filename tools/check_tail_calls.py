#!/usr/bin/env python3
"""Checks that every tier-2 handler of an optimised build ends in a jump, not in a call and a return.

Stable Rust does not promise tail calls, and a handler without one makes the native stack grow with every
dispatch. This reads the machine code of all of them, the ones that no test happens to run included.

    tools/check_tail_calls.py target/release/pyladder
"""

import re
import subprocess
import sys

HEADING = re.compile(r"^[0-9a-f]+ <(.*)>:$")
HANDLER = re.compile(r"tier2::(handlers::generated::\w+::handle|slow::handle_slow)$")


def returning_handlers(binary: str) -> tuple[int, list[str]]:
    """How many handlers there are, and the headings of those with a return instruction."""
    command = ["objdump", "--disassemble", "--demangle", "--no-show-raw-insn", binary]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    count, current = 0, ""
    returning: dict[str, None] = {}
    for line in listing.splitlines():
        if heading := HEADING.match(line):
            current = line if HANDLER.search(heading[1]) else ""
            count += bool(current)
        elif current and line.split()[1:2] == ["ret"]:
            returning[current] = None
    return count, list(returning)


def main() -> int:
    count, returning = returning_handlers(sys.argv[1])
    for heading in returning:
        print(heading)
    print(f"{count - len(returning)} of {count} handlers end in a jump")
    return 0 if count and not returning else 1


if __name__ == "__main__":
    sys.exit(main())
