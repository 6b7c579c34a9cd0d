"""python -m benchmarks [NAME …], with names from NAMES"""

import importlib
import os
import platform
import sys

NAMES = [
    "solver",
    "throughput",
    "releases",
    "steps",
    "latency",
    "features",
    "imports",
    "attention",
    "webhooks",
    "overload",
    "erasure",
    "footprint",
    "upgrade",
    "declines",
    "gains",
    "marks",
    "panels",
    "files",
    "audit",
    "backtest",
]

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark is called {unknown.pop()}. Choose from: {' '.join(NAMES)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or NAMES:
    print(f"\n{name}")
    importlib.import_module(f"benchmarks.{name}").run()
