"""The command line. Each command's work is in undercount.commands, and is imported only when it runs."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from undercount import __version__
from undercount.errors import InputError

EPILOG = """\
environment:
  UNDERCOUNT_MIRROR     a folder laid out like data/raw/, or its http:// address; tried first
  UNDERCOUNT_OFFLINE=1  forbids downloads, except from the mirror
  UNDERCOUNT_CACHE      where verified downloads are kept

exit status: 0 done, 1 some regions failed, 2 bad input or usage"""


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every console can show every region's name
    try:
        status = import_module(f"undercount.commands.{options.command}").run(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as in `undercount regions | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        print(f"undercount: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("undercount: interrupted. No file was left half-written.", file=sys.stderr)
        return 130


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="undercount",
        description="How many people were really infected with COVID-19? Try `undercount estimate US-NY`.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"undercount {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False
        )

    atlas = command("atlas", "write a page of maps of every country's and US state's estimate; needs no data")
    atlas.add_argument("--out", type=Path, default=Path("atlas"), metavar="DIR", help="default: atlas")

    command("fetch", "download and verify the pinned sources")

    reproduce = command("reproduce", "run the paper notebooks, and write the ledger of their printed numbers")
    reproduce.add_argument("--out", type=Path, default=Path("outputs"), metavar="DIR", help="default: outputs")

    estimate = command("estimate", "estimate infections in regions, or from your own file")
    estimate.add_argument("--out", type=Path, metavar="F.csv", help="write the estimate table here")
    estimate.add_argument("--notes", action="store_true", help="print every note, even for many regions")
    _selectors(estimate)

    report = command("report", "write a page for each region, and an index")
    report.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports")
    report.add_argument(
        "--notebook", default="report", metavar="PAPER", help="run hamilton, noh, gonzalez or halem instead"
    )
    _selectors(report)

    regions = command("regions", "list regions, and the methods that each one's data allows")
    regions.add_argument("text", nargs="*", metavar="TEXT", help="part of a name or code, or a group")

    parameters = command("parameters", "list the assumptions that --set can change")
    parameters.add_argument("method", nargs="*", metavar="METHOD")

    notebooks = command("notebooks", "copy the notebooks into a folder, overwriting nothing")
    notebooks.add_argument(
        "folder", type=Path, nargs="?", default=Path("notebooks"), metavar="DIR", help="default: notebooks"
    )
    return top


def _selectors(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("region", nargs="*", metavar="REGION", help="a code (US, BR, US-NY, US-06037, US-NYC, DEMO), a name, or a "
        "group (us-states, countries, us-counties); with --file, a region of the file, or all "
        "for their sum")  # fmt: skip
    add("--method", action="append", default=[], metavar="M", help="combined, testing, deaths, admissions or "
        "serosurvey; repeat for several (default: all that the data allows)")  # fmt: skip
    add("--as-of", metavar="DATE", help="use nothing later, surveys included; 'latest' for all there is "
        "(pinned sources: 2021-03-07 by default)")  # fmt: skip
    add("--vintage", metavar="DATE", help="which pinned snapshot to use")
    add("--set", action="append", default=[], metavar="METHOD.PARAMETER=VALUE", help="override an assumption")
    add("--params", type=Path, metavar="F.yaml", help="take regions, date and assumptions from a parameter file")
    add("--jobs", type=_count, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    add = command.add_argument_group("your own data").add_argument
    add("--file", action="append", default=[], metavar="F", help="CSV, TSV, .xlsx or JSON; repeat to merge")
    add("--population", type=_people, metavar="N", help="unless the file has a population column")
    add("--country", metavar="CODE", help="the country that the place is or lies in, such as KE: it supplies ages, "
        "income and vaccinations, but not the population")  # fmt: skip
    add("--column", action="append", default=[], metavar="OURS=YOURS", help="as in cases=Positives")
    add("--surveys", metavar="F", help="antibody surveys of the file's regions")
    add("--assay", metavar="F", help="the surveys' sensitivity by days since infection")
    add("--date-order", choices=["dmy", "mdy"], help="if the dates do not settle it")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ',', if the numbers do not settle it")
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _people(text: str) -> float:
    whole, *groups = text.replace(" ", ",").split(",")
    try:
        if any(len(group) != 3 for group in groups) or (len(text.partition(".")[2]) == 3 and "e" not in text.lower()):
            raise ValueError  # 500.000 is half a million in much of the world
        return float("".join([whole, *groups]))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a plain number of people, such as 500000") from None
