"""python -m benchmarks [NAME ...] prints the figures behind docs/performance.md."""

import compileall
import importlib
import os
import platform
import sys

NAMES = (
    "monte_carlo",
    "many_results",
    "start_up",
    "pages",
    "site",
    "heat_meter",
    "curve",
    "calibration",
    "comparison",
    "equation",
    "risk",
    "sizes",
    "reader",
    "classroom",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {' '.join(NAMES)}")
    compileall.compile_dir("labtools", quiet=1)  # as an install does, and as the peers are
    print(f"Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
