"""`python -m benchmarks [NAME]...` runs the benchmarks named, or all. Let nothing else run meanwhile.

What each prints replaces its part of docs/performance.md.
"""

import contextlib
import importlib
import io
import sys
from pathlib import Path

NAMES = ("tube", "coil", "cube", "heat_sink", "shedding", "sweeps", "scaling", "turbulent", "sst")
PAGE = Path(__file__).parent.parent / "docs" / "performance.md"

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}; there are: {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        importlib.import_module(f"benchmarks.{name}").run()
    print(f"\n## {name}\n\n{printed.getvalue()}", flush=True)
    start, end = f"<!-- {name} -->\n", "<!-- end -->"
    before, rest = PAGE.read_text("utf-8").split(start)
    PAGE.write_text(before + start + printed.getvalue() + "\n" + rest[rest.index(end) :], "utf-8")
