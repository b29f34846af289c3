"""The commands and their options."""

import argparse
from typing import NoReturn

from exactlex import __version__
from exactlex.errors import InputError
from exactlex.lp.engine import engine_name

_FORMATS = "lp, mps, fixed-mps, json, ine or latte"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _listed(text: str) -> list[str]:
    """Split at commas, but not at those inside a name such as x[1,2]."""
    items, depth = [""], 0
    for letter in text:
        depth += (letter in "([") - (letter in ")]")
        if letter == "," and depth == 0:
            items.append("")
        else:
            items[-1] += letter
    return [item.strip() for item in items] if text.strip() else []


def _reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", help=f"{_FORMATS} (default: by extension, else by content)")
    parser.add_argument("--as-doubles", action="store_true", help="read each number as the nearest double")


def _running(parser: argparse.ArgumentParser, methods: list[str]) -> None:
    parser.add_argument("--method", choices=methods, default="auto")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("-o", "--output", metavar="CERT", help="default: <model's stem>.cert.json, here")
    output.add_argument("--no-certificate", action="store_true", help="keep no certificate")
    parser.add_argument("--no-verify", action="store_true", help="report the answer without checking its proof")
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds of search")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, default=1, metavar="N", help="local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    parser.add_argument("--checkpoint", metavar="PATH", help="save the search here, and resume from it")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="exactlex",
        description="Exact integer programming, with a certificate for every answer.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"exactlex {__version__} (engine: {engine_name()})")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, home: str, purpose: str, *operands: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.set_defaults(home=home, command=f"run_{name}")
        for operand in operands:
            sub.add_argument(operand, metavar=operand.upper())
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        if name != "explain":
            _reading(sub)
        return sub

    sub = command("solve", "solving", "find the optimum or an integer point, or prove that there is none", "model")
    question = sub.add_mutually_exclusive_group()
    question.add_argument("--feasibility", action="store_true", help="ignore the objective")
    question.add_argument("--lexmax", action="store_true", help="find the lexicographically greatest point")
    sub.add_argument("--start", type=_listed, metavar="3,-1,4", help="with --lexmax: the greatest at or below this")
    sub.add_argument("--order", type=_listed, metavar="z,x,y", help="with --lexmax: these variables count first")
    sub.add_argument("--trace", metavar="FILE", help="write the paper's iterates as JSON lines")
    sub.add_argument("--project", choices=["auto", "always", "never"], default="auto", help="eliminate w first")
    sub.add_argument("--incumbent", metavar="SOLUTION", help="a solution to start from")
    _running(sub, ["auto", "paper", "componentwise"])

    sub = command("enumerate", "solving", "list all integer points", "model")
    sub.add_argument("--count", action="store_true", help="print only their number")
    sub.add_argument("--limit", type=int, metavar="N", help="stop after N points")
    _running(sub, ["auto", "paper"])

    sub = command("verify", "checking", "check a certificate, ours or VIPR's", "cert")
    sub.add_argument("--model", help="also check that the certificate is about this file")
    sub.add_argument("--jobs", type=int, default=1, metavar="N", help="local processes")

    sub = command("explain", "explaining", "tell a certificate's proof in the model's names", "cert")
    sub.add_argument("--conflict", action="store_true", help="find and write an irreducible infeasible set of rows")
    sub.add_argument("--html", metavar="FILE", help="write the proof as one web page")

    command("check", "checking", "check someone's solution exactly", "model", "solution")

    sub = command("crosscheck", "crosschecking", "hold floating-point solvers against the proved answer", "model")
    sub.add_argument("--solver", type=_listed, metavar="highs,cbc,glpk,scip", help="default: all that are installed")
    sub.add_argument("--trace", metavar="FILE", help="compare this trace of the paper's method instead")
    sub.add_argument("--shrink", metavar="OUT", help="write a small model on which a solver is still wrong")
    sub.add_argument("--tolerance", default="1e-6", help="relative noise allowed in an objective (default: 1e-6)")
    sub.add_argument("--time-limit", type=float, default=60, metavar="S", help="for each solver (default: 60)")
    sub.add_argument("-o", "--output", metavar="CERT", help="default: <model's stem>.cert.json, here")

    sub = command("project", "converting", "eliminate the continuous variables", "model")
    sub.add_argument("-o", "--output", metavar="OUT", required=True)
    sub.add_argument("--time-limit", type=float, metavar="S")

    sub = command("convert", "converting", "convert a model, or a certificate to or from VIPR", "source", "target")
    sub.add_argument("--to", metavar="FORMAT", help="the target's format (default: by extension)")
    return top


def parse(words: list[str]) -> argparse.Namespace:
    # argparse would take the -1,3 of `--start -1,3` for an option.
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--start"]:
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return parser().parse_args(joined)
