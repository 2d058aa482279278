"""Time qsat2 beside its peers: python benchmarks/run.py [ROW ...] [--write-docs]

Each measurement runs in a process of its own, so that its peak memory is its own.
"""

from __future__ import annotations

import argparse
import compileall
import json
import platform
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from catalogue import CURVES, ROWS, SECTIONS

DOCS = Path(__file__).parents[1] / "docs"
HEADER = "| row | work | seconds | ratio | aim | peak MB | growth |", "| --- | --- | --: | --: | --: | --: | --: |"
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


def measure_here(name: str, size: int) -> dict[str, float]:
    build, repeats = (ROWS[name].build, ROWS[name].repeats) if name in ROWS else (CURVES[name][0], 3)
    with tempfile.TemporaryDirectory() as scratch:
        job, times, answer = build(size, Path(scratch)), [], None
        for _ in range(repeats):
            answer = None
            job.prepare()
            start = time.perf_counter()
            answer = job.run()
            times.append(time.perf_counter() - start)
        peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        if not job.check(answer):
            sys.exit(f"{name}: wrong answer at size {size}")
    return {"seconds": statistics.median(times), "megabytes": peak / MEGABYTE}


def measure(name: str, size: int) -> dict[str, float]:
    return json.loads(subprocess.check_output([sys.executable, __file__, "--child", name, str(size)]))


def table(names: list[str]) -> str:
    wanted, times = {*names, *(ROWS[name].peer for name in names)}, dict[str, float]()
    lines = []

    def add(*new: str) -> None:
        lines.extend(new)
        print(*new, sep="\n", flush=True)

    for title, rows in SECTIONS.items():
        if wanted & set(rows):
            add("", f"### {title}", "", *HEADER)
        for name in (name for name in rows if name in wanted):
            add(measured_line(name, times))
    return "\n".join(lines)


def measured_line(name: str, times: dict[str, float]) -> str:
    row, full = ROWS[name], measure(name, ROWS[name].size)
    times[name] = full["seconds"]
    ratio = f"{times[name] / times[row.peer]:.2f}" + f" x `{row.peer}`" * (row.peer != "scc") if row.peer else ""
    growth = f"{times[name] / measure(name, row.size // 10)['seconds']:.1f}" if row.growth else ""
    aim = f"{row.target:.3g}" if row.target else ""
    return f"| `{name}` | {row.title} | {times[name]:.3f} | {ratio} | {aim} | {full['megabytes']:.0f} | {growth} |"


def plot(path: Path | None) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, (_, sizes) in CURVES.items():
        seconds = [measure(name, size)["seconds"] for size in sizes]
        print(name, *(f"{size}: {value:.3g} s" for size, value in zip(sizes, seconds, strict=True)), sep=", ")
        axes.loglog(sizes, seconds, "o-", markersize=4, label=name)
    axes.set(title="Is the ferromagnetic ring frustration-free?", xlabel="qubits", ylabel="seconds")
    axes.grid(alpha=0.3)
    axes.legend()
    if path:
        figure.savefig(path, dpi=110)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else [platform.processor()]
    version = subprocess.check_output([sys.executable, "-m", "qsat2", "--version"], text=True).strip()
    return f"Measured with {version} and Python {platform.python_version()} on {len(models)} cores of {models[0]}."


def write_table(name: str, text: str) -> None:
    """Between the two marks of that name in the manual."""
    page, mark = DOCS / "performance.md", f"<!-- {name} -->"
    before, _, after = page.read_text().split(mark)
    page.write_text(f"{before}{mark}\n{text}\n{mark}{after}")


def main() -> None:
    if sys.argv[1:2] == ["--child"]:
        print(json.dumps(measure_here(sys.argv[2], int(sys.argv[3]))))
        return
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"default: all, and the curves. {', '.join(ROWS)}")
    parser.add_argument("--write-docs", action="store_true", help="put the table and the plot in docs/")
    options = parser.parse_args()
    if set(options.rows) - set(ROWS) or (options.rows and options.write_docs):
        parser.error("name rows from --help, or none with --write-docs")
    # An editable install may have no bytecode yet, and start-up would then be mostly compiling.
    for package in ("qsat2", "backends", "plugins"):
        compileall.compile_dir(DOCS.parent / package, quiet=1)
    report = f"{table(options.rows or list(ROWS))}\n\n{machine()}"
    if not options.rows:
        plot(DOCS / "images" / "scaling.png" if options.write_docs else None)
    if options.write_docs:
        write_table("table", report)


if __name__ == "__main__":
    main()
