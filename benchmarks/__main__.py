"""Every benchmark but the soak, each in a process of its own: `make bench`."""

import subprocess
import sys

NAMES = (
    *("kernel", "ground_wave", "field", "writing", "peers", "functions", "lazy", "scaling"),
    *("reading", "export", "tables", "cases", "dashboard", "open_page", "power_cuts"),
)

failed = []
for name in NAMES:
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
        failed.append(name)
sys.exit(f"These did not run to their end: {', '.join(failed)}" if failed else 0)
