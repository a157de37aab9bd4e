"""A study's CSV file. Rows are added as they finish, so an interrupted study loses none and can go on."""

import csv
import io
import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from engine.errors import InputError
from engine.files import check_size, writing
from engine.studies.running import Runner
from engine.studies.study import Row, Study
from engine.tables import as_text


def _csv_text(study: Study, rows: Iterable[Row], *, header: bool = False) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, study.columns, extrasaction="ignore", lineterminator="\n")
    if header:
        writer.writeheader()
    for row in rows:
        writer.writerow({name: as_text(value) if isinstance(value, str) else value for name, value in row.items()})
    return text.getvalue()


def write_rows(study: Study, rows: Iterable[Row], path: Path) -> None:
    """Replace a file with a header and these rows, in the order of the study's cases."""
    by_key = {row["key"]: row for row in rows}
    in_order = [by_key[key] for key in study.keys if key in by_key]
    with writing(path) as target:
        target.write_text(_csv_text(study, in_order, header=True), "utf-8", newline="")


def _read(path: Path) -> tuple[list[str], list[Row]]:
    """A file's header and rows, as text. A last line that was cut off is left out."""
    try:
        check_size(path.stat().st_size)
        text = path.read_text("utf-8-sig", errors="replace")
        whole_lines = text[: text.rfind("\n") + 1]
        # A file of one unfinished line is read as it is, so that it is not taken for an empty one and replaced.
        reader = csv.DictReader(io.StringIO(whole_lines or text))
        rows = list(reader)
    except FileNotFoundError:
        return [], []
    except (OSError, csv.Error) as error:
        raise InputError(f"{path}: it cannot be read ({error}). Choose another name.") from error
    if not text.strip():
        return [], rows
    return list(reader.fieldnames or ()), rows


def _rows_so_far(study: Study, path: Path, on_stale: Callable[[Path], object]) -> dict[str, Row]:
    """The rows of an earlier run that still hold. Those that failed are left out, to be tried again."""
    header, rows = _read(path)
    keys = {row.get("key") or "" for row in rows}
    if not header or (header == study.columns and keys <= set(study.keys)):
        return {row["key"]: _with_numbers(study, row) for row in rows if not row["error"]}
    if not _is_stale(study, header, keys):
        raise InputError(f"{path}: it holds other results than this study's. Choose another name, or add --fresh.")
    on_stale(_set_aside(path))
    return {}


def _is_stale(study: Study, header: list[str], keys: set[str]) -> bool:
    """Whether a file holds this same study's results, but from other files, other plans or another version."""
    labels = list(study.cases[0].labels)
    is_laid_out_alike = header[: len(labels)] == labels and header[-1] == "key" and set(header) <= set(study.columns)
    return is_laid_out_alike and all(study.has_outdated(key) for key in keys)


def _with_numbers(study: Study, row: Row) -> Row:
    """A row as it was before it was written. Its labels stay text, and are written back as they are."""
    return row | {name: _number_or_text(row[name]) for name in study.figures}


def _number_or_text(text: str) -> int | float | str:
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        return float(text)
    return text


def _set_aside(path: Path) -> Path:
    """Copy a file to a free name that marks it as stale."""
    aside = path.with_stem(f"{path.stem}.stale")
    number = 1
    while aside.exists():
        number += 1
        aside = path.with_stem(f"{path.stem}.stale-{number}")
    with writing(aside) as target:
        shutil.copyfile(path, target)
    return aside


def run_to_file(
    study: Study,
    path: Path,
    runner: Runner,
    progress: Callable[[int], object],
    *,
    fresh: bool,
    on_stale: Callable[[Path], object] = lambda _: None,
) -> Sequence[Row]:
    """Run the cases that a file lacks, and return the rows of all.

    Args:
        study: What to run.
        path: The CSV file, which need not exist.
        runner: Where to run it.
        progress: Gets the number of rows so far.
        fresh: Replace whatever the file holds.
        on_stale: If the file's rows are out of date, they are kept under another name, which this is told.
    """
    rows = {} if fresh else _rows_so_far(study, path, on_stale)
    write_rows(study, rows.values(), path)
    progress(len(rows))
    missing = [index for index, key in enumerate(study.keys) if key not in rows]
    with path.open("a", encoding="utf-8", newline="") as file:
        for row in runner(study, missing):
            file.write(_csv_text(study, [row]))
            file.flush()
            rows[row["key"]] = row
            progress(len(rows))
    # Cases finish in any order, so the file is written once more, in theirs.
    write_rows(study, rows.values(), path)
    return [rows[key] for key in study.keys if key in rows]
