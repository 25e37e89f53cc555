"""A Dakota input file with its driver, as a study."""

import glob
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.files.foreign.dakota_input import Block, blocks_of, texts_of, values_of
from screening_gui.files.foreign.dakota_variables import variable_factors
from screening_gui.files.foreign.model_folder import command_of, files_beside
from screening_gui.simulators.model_files import run_folder_path
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.response import MAX_RESPONSES, Response
from screening_gui.study.study import Study

# In the order of a results file, each with the stem of its default names.
_FUNCTIONS = {
    "objective_functions": "obj_fn",
    "calibration_terms": "least_sq_term",
    "least_squares_terms": "least_sq_term",
    "response_functions": "response_fn",
    "nonlinear_inequality_constraints": "nln_ineq_con",
    "nonlinear_equality_constraints": "nln_eq_con",
}
_DAKOTAS_OWN = ("dakota.rst", "dakota.out", "dakota_tabular.dat", "dakota_results.h5")


def dakota_study(text: str, path: Path, notes: list[str]) -> Study:
    source = f"'{path.name}'"
    blocks = blocks_of(text, source)
    factors = variable_factors(blocks.get("variables", []), source, notes)
    for kind in ("interface", "responses"):
        if (count := len(blocks.get(kind, ()))) > 1:
            notes.append(f"Of its {count} {kind} blocks, the first was read.")
    interface, responses = (blocks.get(kind, [[]])[0] for kind in ("interface", "responses"))
    return Study(
        name=path.stem,
        factors=tuple(factors),
        simulator=_simulator(interface, path, notes),
        responses=tuple(Response(name=name) for name in _response_names(responses, source)),
        folder=path.parent,
    )


def _response_names(block: Block, source: str) -> list[str]:
    names: list[str] = []
    for keyword, stem in _FUNCTIONS.items():
        count = (values_of(block, keyword, f"num_{keyword}") or [0])[0]
        if isinstance(count, str) or not 0 <= count <= MAX_RESPONSES:
            raise InputError(f"{source}: {keyword} must be a number up to {MAX_RESPONSES:,}.")
        lone = count == 1 and stem == "obj_fn"
        names += [stem if lone else f"{stem}_{n + 1}" for n in range(int(count))]
    described = texts_of(block, "descriptors", "response_descriptors")
    if described and len(described) != len(names):
        raise InputError(
            f"{source} has {len(names)} responses but {len(described)} descriptors; correct them."
        )
    names = described or names
    lengths = [int(n) for n in values_of(block, "lengths") or () if isinstance(n, float)]
    if len(lengths) > len(names) or sum(lengths) > MAX_RESPONSES:
        raise InputError(f"{source} has more than {MAX_RESPONSES:,} values in its field responses.")
    scalars = len(names) - len(lengths)
    fields = zip(names[scalars:], lengths, strict=True)
    return names[:scalars] + [f"{name}_{n + 1}" for name, size in fields for n in range(size)]


def _simulator(block: Block, path: Path, notes: list[str]) -> CommandSpec | None:
    drivers, given = texts_of(block, "analysis_drivers"), {keyword.name for keyword in block}
    if not drivers or given & {"direct", "matlab", "python", "scilab", "plugin", "grid"}:
        notes.append(
            "Its interface starts no program (fork or system); connect the model yourself."
        )
        return None
    if len(drivers) > 1 or given & {"batch", "json"}:
        notes.append(
            "Several drivers, batches and JSON files are not supported; connect the model yourself."
        )
        return None
    parameters, results = (
        Path(next(iter(texts_of(block, key)), "")).name or usual
        for key, usual in (("parameters_file", "params.in"), ("results_file", "results.out"))
    )
    lines = [*texts_of(block, "input_filter"), *drivers, *texts_of(block, "output_filter")]
    lines = [x.replace("{PARAMETERS}", parameters).replace("{RESULTS}", results) for x in lines]
    if "verbatim" not in given:
        lines = [f'{line} "{parameters}" "{results}"' for line in lines]
    if values_of(block, "analysis_components"):
        notes.append("Its analysis_components are not passed to the driver.")
    links: tuple[str, ...] = ()
    if values_of(block, "work_directory") is None:
        saved = [
            file.name
            for name in (parameters, results)
            for file in path.parent.glob(f"{glob.escape(name)}*")
        ]
        files = files_beside(path, (*_DAKOTAS_OWN, *saved), notes)
    else:
        files = _matching(path.parent, texts_of(block, "copy_files", "template_files"))
        folders = texts_of(block, "template_directory")
        files += _matching(path.parent, [f"{folder}/*" for folder in folders])
        links = _matching(path.parent, texts_of(block, "link_files"))
    program, *arguments = command_of(lines, f"'{path.name}'")
    brought = (name for name in (*files, *links) if Path(name).name == Path(program).name)
    return CommandSpec(
        command=(next((name for name in brought if Path(name).is_absolute()), program), *arguments),
        files=files,
        links=links,
        protocol="dakota",
        aprepro=bool(given & {"aprepro", "dprepro"}),
        eval_id="run",
        variable_order="table",
        parameters_file=parameters,
        results_file=results,
        file_tag="file_tag" in given,
    )


def _matching(folder: Path, patterns: list[str]) -> tuple[str, ...]:
    """Dakota puts each at the top of the run's folder, as we do with a file named in full."""
    found = (name for p in patterns for name in sorted(glob.glob(p, root_dir=folder)) or [p])
    return tuple(
        name if run_folder_path(name) == Path(name).name else str(folder / name) for name in found
    )
