"""Run the benchmarks whose names contain any of the given words, or all of them."""

import os
import pkgutil
import sys
from importlib import import_module
from pathlib import Path


def main(words: list[str]) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    names = [m.name for m in modules if m.name.endswith(("_speed", "_coverage", "_accuracy"))]
    chosen = [name for name in names if not words or any(word in name for word in words)]
    if not chosen:
        print(f"No benchmark matches. Choose from: {', '.join(names)}", file=sys.stderr)
        return 2
    missed = 0
    for name in chosen:
        print(f"\n## {name}\n\n| What | Measured | Target | Met |\n|---|---|---|---|", flush=True)
        for figure in import_module(f"benchmarks.{name}").measure():
            met = "" if figure.met is None else "yes" if figure.met else "no"
            print(f"| {figure.what} | {figure.measured} | {figure.target} | {met} |", flush=True)
            missed += met == "no"
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
