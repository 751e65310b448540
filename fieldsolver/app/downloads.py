"""The files that the page offers. Each is written in a temporary folder and sent whole."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import fieldsolver as fs
from fieldsolver.app.solving import Job, Problem, Send, chosen_subject
from fieldsolver.export.csv import line_rows, write_csv
from fieldsolver.progress import report

_MODE_COLUMNS = {
    "label": "mode",
    "frequency": "frequency (Hz)",
    "n_eff": "n_eff",
    "beta": "beta (rad/m)",
    "alpha": "alpha (Np/m)",
    "group_index": "group index",
    "error": "error",
    "model_error": "model error",
}


def download(job: Job, send: Send) -> None:
    problem, asked = Problem.of(job), job["download"]
    result, warnings = problem.solved(), tuple[str, ...]()
    report("writing the file")
    with TemporaryDirectory() as folder:
        path = Path(folder, f"result.{asked['kind']}")
        match asked["kind"]:
            case "html":
                from fieldsolver.view.report import write_report

                write_report(result, path, problem.per)
            case "csv":
                write_csv(
                    path, line_rows(result) if isinstance(result, fs.LineResult) else _mode_rows(result)
                )
            case "vtu":
                _save_field(problem, result, job, path)
            case "touchstone" if isinstance(result, fs.LineResult):
                cable = fs.Cable(problem.section, asked["length"])
                path = path.with_suffix(f".s{2 * len(cable.conductors)}p")
                warnings = cable.export(path, asked["band"]).warnings
            case _:
                raise fs.InputError("This result has no such file.")
        content = base64.b64encode(path.read_bytes()).decode()
    name = Path(problem.file).with_suffix(path.suffix).name
    send("file", name=name, content=content, warnings=[[text, None] for text in warnings])


def _save_field(problem: Problem, result: fs.LineResult | fs.ModesResult, job: Job, path: Path) -> None:
    """The one on show."""
    subject = chosen_subject(problem.subjects(result), job)
    if isinstance(result, fs.ModesResult):
        result.save_fields(path, mode=subject.name if subject else None)
    else:
        result.save_fields(path, drive=subject.drive if subject else None)


def _mode_rows(result: fs.ModesResult) -> Iterator[Sequence[object]]:
    yield list(_MODE_COLUMNS.values())
    for mode in result.points[0].modes:
        yield [getattr(mode, name) for name in _MODE_COLUMNS]


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    with TemporaryDirectory() as folder:
        write_csv(path := Path(folder, "rows.csv"), rows)
        return path.read_bytes()
