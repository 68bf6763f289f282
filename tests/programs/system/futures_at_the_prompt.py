"""A feature imported from `__future__` at the prompt holds for later inputs."""
import subprocess
import sys

inputs = """\
def before(x: int): pass

from __future__ import annotations
1 +* 2
def after(x: int): pass

before.__annotations__, after.__annotations__
exec("def inner(x: int): pass")
inner.__annotations__
"""
print(subprocess.run([sys.executable, "-qi"], input=inputs, capture_output=True, text=True).stdout)
