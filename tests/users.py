"""Small projects of a user's, written to a folder."""

import json
import os
import subprocess
import sys
from textwrap import dedent

PROBLEM = """
import reworklab

class Base(reworklab.Problem):
    def random_solution(self, rng): return rng.randrange(1000)
    def cost(self, solution): return solution
    def random_neighbour(self, solution, rng): return rng.randrange(1000)
    def to_data(self, solution): return solution
"""


def write(folder, files):
    """A dict is written as JSON; `...` as the first line stands for the class `Base`."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(text) if isinstance(text, dict) else dedent(text).lstrip()
        (folder / name).write_text(PROBLEM + text[3:] if text.startswith("...") else text)


def python(*arguments, folder=None, **environment):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done
