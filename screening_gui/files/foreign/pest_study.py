"""A PEST control file with its templates, instruction files and command, as a study."""

from collections.abc import Iterator
from pathlib import Path

from screening_gui.errors import InputError, counted
from screening_gui.files.foreign.model_folder import command_of, files_beside
from screening_gui.files.foreign.pest_control import ControlFile, Record, portable
from screening_gui.files.foreign.pest_parameters import parameter_factors, parameter_records
from screening_gui.simulators.formats.pest import Instructions
from screening_gui.simulators.formats.placeholders import PEST_HEADER
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.expression import MAX_LENGTH
from screening_gui.study.response import Response
from screening_gui.study.study import Study

MOST_SCREENED = 20  # observations, each of which costs runs
MOST_READ = 900
OBJECTIVE = "phi"
_TERMS_IN_A_PART = 50
_PAIR = ("pest_file", "model_file")
_PESTS_OWN = (".rec", ".rmr", ".rst", ".rns", ".jco", ".jcb", ".jac", ".rei", ".sen")


def pest_study(text: str, path: Path, notes: list[str]) -> Study:
    control = ControlFile(text, path)
    parameters = parameter_records(control)
    factors = parameter_factors(parameters, notes)
    templates, instructions = _model_files(control)
    lines = [line for _, line in control.sections.get("model command line", ())]
    if not lines:
        raise InputError(f"{control.source} has no '* model command line'; add that section.")
    # Where parameters choose among commands, those after the first are only for derivatives.
    if any(record.number("dercom", 1) > 1 for record in parameters):
        lines = lines[:1]
    written = [*templates, *templates.values(), *instructions, *instructions.values()]
    written += [path.stem + suffix for suffix in _PESTS_OWN]
    unquoted = [x[1:-1] if x[0] in "'\"" and x.find(x[0], 1) == len(x) - 1 else x for x in lines]
    return Study(
        name=path.stem,
        factors=tuple(factors),
        simulator=CommandSpec(
            command=command_of(unquoted, control.source),
            templates=templates,
            files=files_beside(path, written, notes),
        ),
        responses=tuple(_responses(control, instructions, notes)),
        deterministic=True,  # as PEST itself requires
        folder=path.parent,
    )


def _model_files(control: ControlFile) -> tuple[dict[str, str], dict[str, str]]:
    """Each input file's template, and each instruction file's output file."""
    templates, instructions = {}, {}
    for section in ("model input/output", "model input", "model output"):
        for record in control.records(section, _PAIR, _PAIR):
            if not record.word("model_file"):
                raise InputError(f"{record.place}: give PEST's file, then the model's.")
            own, models = control.beside(record.word("pest_file")), record.word("model_file")
            if PEST_HEADER.match(TextFile.read(control.path.parent / own).text):
                templates[portable(models)] = own
            else:
                instructions[own] = portable(models)
    if not (templates and instructions):
        raise InputError(
            f"{control.source} needs a template and an instruction file under '* model "
            "input/output'; add them, or import it on the Factors page."
        )
    return templates, instructions


def _responses(
    control: ControlFile, instructions: dict[str, str], notes: list[str]
) -> Iterator[Response]:
    read_by = {
        name: own
        for own in instructions
        for name in Instructions(TextFile.read(control.path.parent / own).text, own).observations
    }
    observations = control.records("observation data", ("obsnme", "obsval", "weight"), ["obsnme"])
    if not observations:
        raise InputError(f"{control.source} has no '* observation data'; add that section.")
    weighted = [record for record in observations if record.number("weight", 1)]
    screened, summed = _chosen(observations, weighted, notes)
    kept = next(rows for rows in (observations, summed, screened) if 0 < len(rows) <= MOST_READ)
    for record in kept:
        name = record.word("obsnme")
        if (own := read_by.get(name.lower())) is None:
            raise InputError(f"{record.place}: no instruction file reads '{name}'; correct it.")
        yield Response(
            name=name, source=instructions[own], instructions=own, screen=record in screened
        )
    if summed:
        yield from _objective(summed, {record.word("obsnme") for record in kept})


def _chosen(
    observations: list[Record], weighted: list[Record], notes: list[str]
) -> tuple[list[Record], list[Record]]:
    """The observations to screen one by one, or else those to sum into the objective function."""
    if len(observations) <= MOST_SCREENED:
        return observations, []
    of_all = f"Of its {counted(len(observations), 'observation')},"
    if 0 < len(weighted) <= MOST_SCREENED:
        notes.append(f"{of_all} the {len(weighted)} with a weight are screened.")
        return weighted, []
    if 0 < len(weighted) <= MOST_READ:
        notes.append(f"{of_all} the weighted sum of squared residuals, {OBJECTIVE}, is screened.")
        return [], weighted
    notes.append(f"{of_all} only the first {MOST_SCREENED} are screened; choose your own.")
    return (weighted or observations)[:MOST_SCREENED], []


def _objective(records: list[Record], taken: set[str]) -> Iterator[Response]:
    """In parts, since a formula's length is limited."""
    name = OBJECTIVE if OBJECTIVE not in taken else f"{OBJECTIVE} of PEST"
    parts: list[list[str]] = [[]]
    for record in records:
        weight, observed = record.number("weight", 1), record.number("obsval")
        term = f"({weight!r}*(`{record.word('obsnme')}`-{observed!r}))**2"
        if len(parts[-1]) == _TERMS_IN_A_PART or len("+".join([*parts[-1], term])) > MAX_LENGTH:
            parts.append([])
        parts[-1].append(term)
    if len(parts) == 1:
        yield Response(name=name, expression="+".join(parts[0]))
        return
    for number, terms in enumerate(parts, 1):
        yield Response(name=f"{name} {number}", expression="+".join(terms), screen=False)
    yield Response(name=name, expression="+".join(f"`{name} {n + 1}`" for n in range(len(parts))))
