"""exactlex beside its peers, on the same files in one run. Prints a table and draws a plot."""

import argparse
import json
import math
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks import peers
from benchmarks.families import FAMILIES
from benchmarks.process import Record, measure, table
from exactlex import InputError, read, write
from exactlex.formats import extension, stem

ANSWERS = ("feasible", "infeasible", "optimal", "unbounded", "complete")
COUNTED = ("", ".ine", ".equ", ".latte")  # the field of these formats counts points


def model_files(arguments: argparse.Namespace, scratch: Path) -> Iterator[Path]:
    for path in arguments.models:
        yield from sorted(each for each in path.rglob("*") if each.is_file()) if path.is_dir() else [path]
    for family in arguments.generate or ([] if arguments.models else FAMILIES):
        (folder := scratch / f"generated {family}").mkdir()
        for model in FAMILIES[family]():
            write(model, path := folder / f"{model.name}.mps")
            yield path


def contest(path: Path, arguments: argparse.Namespace, certificate: Path) -> Record:
    model, task = read(path), "count" if extension(path) in COUNTED else "solve"
    ours = measure("benchmarks.ours", task, path, certificate, arguments.limit, 1)
    record: Record = {"name": stem(path), "folder": path.parent.name, "exactlex": ours}
    if ours["status"] in ANSWERS:
        record |= {"check": measure("benchmarks.ours", "verify", certificate, 1), "size": certificate.stat().st_size}
        if record["check"]["status"] != "valid":
            sys.exit(f"{path}: the certificate does not verify")
    for peer in (peer for peer in peers.PEERS if peers.applies(peer, task, model)):
        # CBC's time on the split4 files is the yardstick for the whole family.
        is_yardstick = peer == "CBC" and stem(path).startswith("split4") and path.suffix == ".lp"
        limit = arguments.limit if is_yardstick else arguments.peer_limit
        theirs = record[peer] = measure("benchmarks.peers", peer, path, limit, limit=limit) | {"limit": limit}
        same_value = math.isclose(theirs.get("value") or 0, ours.get("value") or 0, rel_tol=1e-6, abs_tol=1e-6)
        if {theirs["status"], ours["status"]} <= set(ANSWERS) and (
            theirs["status"] != ours["status"] or not same_value
        ):
            theirs["status"] = "wrong"
    return record


def cell(run: Record | None) -> str:
    if run is None or run["status"] not in ANSWERS:
        return (
            ""
            if run is None
            else f">{run['limit']:g}"
            if run["status"] == "unknown" and "limit" in run
            else run["status"]
        )
    return f"{run['seconds']:.3g}"


def results_table(records: list[Record]) -> str:
    present = [peer for peer in peers.PEERS if any(peer in record for record in records)]
    rows = []
    for record in records:
        ours, check = record["exactlex"], record.get("check")
        cells = [record["name"], ours["status"], cell(ours), *[""] * 5]
        if check:
            memory = f"{ours['peak']:.0f}, {check['peak']:.0f}"
            cells[3:] = [
                f"{check['seconds']:.3g}",
                f"{ours['nodes']:,}",
                f"{ours['pivots']:,}",
                f"{record['size'] / 1000:,.0f}",
                memory,
            ]
        rows.append(cells + [cell(record.get(peer)) for peer in present])
    return table(["model", "answer", "solve s", "check s", "nodes", "pivots", "kB", "peak MB", *present], rows)


def ratios_table(records: list[Record]) -> str:
    """Our time over a peer's, by geometric mean over the models of a folder that both answer."""
    rows = []
    for folder in dict.fromkeys(record["folder"] for record in records):
        group = [record for record in records if record["folder"] == folder and "check" in record]
        for peer in peers.PEERS:
            both = [record for record in group if record.get(peer, {}).get("status") in ANSWERS]
            if both:
                ratio = geometric_mean(r["exactlex"]["seconds"] / max(r[peer]["seconds"], 1e-5) for r in both)
                rows.append([folder, peer, f"{len(both)} of {len(group)}", f"{ratio:.3g}"])
    checked = [
        (r["check"]["seconds"] / (3 * r["exactlex"]["seconds"] + 0.2), r["name"]) for r in records if "check" in r
    ]
    worst, name = max(checked, default=(0, ""))
    summary = f"Check time over (3 × solve time + 0.2 s) is at most {worst:.2f} ({name})."
    return table(["folder", "peer", "answered by the peer", "our time / theirs"], rows) + "\n\n" + summary


def plot(records: list[Record], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for solver in ("exactlex", *peers.PEERS):
        runs = [record[solver] for record in records if solver in record]
        if times := sorted(run["seconds"] for run in runs if run["status"] in ANSWERS):
            axes.step(
                times, range(1, len(times) + 1), ".-", where="post", label=f"{solver} ({len(times)} of {len(runs)})"
            )
    axes.set(xscale="log", xlabel="seconds for one model", ylabel="models answered")
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="files or folders; with none, every family is generated")
    parser.add_argument("--generate", nargs="+", choices=list(FAMILIES), help="families to add")
    parser.add_argument("--limit", type=float, default=120, help="seconds for exactlex")
    parser.add_argument("--peer-limit", type=float, default=10, help="seconds for a peer")
    parser.add_argument(
        "--output", type=Path, default=Path("build/benchmark"), help="a folder for the plot and the raw records"
    )
    arguments, records = parser.parse_args(), []
    arguments.output.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        for path in model_files(arguments, Path(scratch)):
            try:
                records.append(contest(path, arguments, Path(scratch, "cert.json")))
                print(path.name, cell(records[-1]["exactlex"]), file=sys.stderr)
            except InputError as error:
                print("passed over:", error, file=sys.stderr)
    (arguments.output / "records.json").write_text(json.dumps(records, indent=1))
    plot(records, arguments.output / "benchmark.png")
    print(results_table(records), ratios_table(records), sep="\n\n")


if __name__ == "__main__":
    main()
