"""The arguments of every command, and the function in this package that each one calls."""

import argparse
from pathlib import Path
from typing import TypeAlias

from screening_gui.files.versions import DISTRIBUTION

_Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def parser() -> argparse.ArgumentParser:
    from importlib.metadata import version

    root = argparse.ArgumentParser(
        prog="screening",
        description="Find the few inputs that matter in a slow, noisy simulation.",
        epilog="Exit code: 0 when done, 1 when the work or a verification failed, 2 for bad input.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=f"screening {version(DISTRIBUTION)}")
    top = root.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, summary: str, function: str = "", group: _Commands = top
    ) -> argparse.ArgumentParser:
        added = group.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(command=function)
        return added

    run = command("run", "screen a TOML, PEST or Dakota study, or resume one", "running.run")
    run.add_argument("study", type=Path, metavar="STUDY")
    run.add_argument("--out", type=Path, metavar="NAME.screening", help="where the runs are kept")
    run.add_argument(
        "--again", action="store_true", help="screen a finished study anew, by the newest revision"
    )

    factors = command("factors", "print a factor table as it is read, as CSV", "reading.factors")
    factors.add_argument("path", type=Path, metavar="FILE")

    analyse = command("analyse", "rank the factors of a table of runs", "analysing.analyse")
    analyse.add_argument("path", type=Path, metavar="FILE", help="the table, or SALib's sample")
    analyse.add_argument("outputs", type=Path, nargs="?", metavar="OUTPUTS", help="SALib's outputs")
    for flag, role in (("--response", "is a response"), ("--ignore", "is no factor")):
        analyse.add_argument(
            flag, action="append", default=[], metavar="NAME", help=f"a column that {role}"
        )
    analyse.add_argument("--parameters", type=Path, metavar="F", help="SALib's, for the names")

    find = command("find", "print the factors proposed from an input file, as CSV", "finding.find")
    find.add_argument("path", type=Path, metavar="FILE")

    export = command("export", "save the latest result of a study", "evidence.export")
    export.add_argument("study", type=Path, metavar="NAME.screening")
    export.add_argument("--table", type=Path, metavar="F", help="the result, as .csv or .xlsx")
    export.add_argument("--runs", type=Path, metavar="F", help="every run, as .csv or .xlsx")
    export.add_argument(
        "--report", type=Path, metavar="F", help="a report, as .pdf, .docx or .html"
    )
    export.add_argument("--bundle", type=Path, metavar="F", help="all the evidence, as .zip")
    export.add_argument("--marking", default="", metavar="TEXT", help="heads and foots the report")
    export.add_argument(
        "--personal", action="store_true", help="keep user, host and home folder in the bundle"
    )
    export.add_argument(
        "--kept-output", action="store_true", help="put the runs' output files in the bundle"
    )

    verify = command("verify", "check a bundle's sums and replay its screenings", "evidence.verify")
    verify.add_argument("bundle", type=Path, metavar="BUNDLE.zip")
    verify.add_argument(
        "--rerun", action="store_true", help="also run its simulator: only if you trust the bundle"
    )

    recover = command("recover", "save what can be read of a damaged study", "evidence.recover")
    recover.add_argument("damaged", type=Path, metavar="DAMAGED.screening")
    recover.add_argument(
        "--out", type=Path, required=True, metavar="NEW.screening", help="the new study"
    )

    batch = command("batch", "carry runs to an offline simulator and back")
    ways = batch.add_subparsers(required=True, metavar="export | import")
    leaving = command("export", "write the next runs", "batches.batch_export", ways)
    returning = command("import", "read their results", "batches.batch_import", ways)
    for way in (leaving, returning):
        way.add_argument("study", type=Path, metavar="NAME.screening")
        way.add_argument("path", type=Path, metavar="FILE")
    leaving.add_argument("--inputs", type=Path, metavar="FOLDER", help="also fill the input files")

    example = command("example", "list the examples, or screen one", "running.example")
    example.add_argument("name", nargs="?", metavar="NAME")
    example.add_argument("--out", type=Path, metavar="FOLDER", help="keep the study there")

    command("self-test", "check this installation against known answers", "running.self_test")

    for screener in (run, example):
        screener.add_argument("--workers", type=int, metavar="N", help="runs at a time")
        screener.add_argument(
            "--run-ahead",
            action=argparse.BooleanOptionalAction,
            help="let idle workers make the runs that will probably be wanted next (the default)",
        )
    for printer in (run, example, analyse):
        printer.add_argument(
            "--json", dest="as_json", action="store_true", help="print the result as JSON"
        )
    for reader in (run, factors, returning, analyse):
        reader.add_argument("--decimal", choices=("point", "comma"), help="settles 1,234")
    for reader in (factors, returning, analyse, find):
        reader.add_argument("--encoding", default="", help="of a text file, such as cp1250")
    for reader in (factors, returning, analyse):
        reader.add_argument("--sheet", default="", help="of a workbook")
    return root
