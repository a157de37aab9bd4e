"""A study's CSV file. Rows are added as they finish, so an interrupted study loses none and can go on."""

import csv
import io
import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from engine.errors import InputError
from engine.files import check_size, writing
from engine.studies.running import Runner
from engine.studies.study import Row, Study
from engine.tables import as_text


def _lines(study: Study, rows: Iterable[Row], *, header: bool = False) -> str:
    writer = csv.DictWriter(text := io.StringIO(), study.columns, extrasaction="ignore", lineterminator="\n")
    if header:
        writer.writeheader()
    writer.writerows(
        {name: as_text(value) if isinstance(value, str) else value for name, value in row.items()} for row in rows
    )
    return text.getvalue()


def write_rows(study: Study, rows: Iterable[Row], path: Path) -> None:
    """In the order of the cases."""
    by_key = {row["key"]: row for row in rows}
    with writing(path) as target:
        target.write_text(
            _lines(study, (by_key[key] for key in study.keys if key in by_key), header=True), "utf-8", newline=""
        )


def _read(path: Path) -> tuple[list[str], list[Row]]:
    """A file's header and rows, as text. A last line that was cut off is left out."""
    try:
        check_size(path.stat().st_size)
        text = path.read_text("utf-8-sig", errors="replace")
        reader = csv.DictReader(io.StringIO(text[: text.rfind("\n") + 1] or text))
        rows = list(reader)
    except FileNotFoundError:
        return [], []
    except (OSError, csv.Error) as error:
        raise InputError(f"{path}: it cannot be read ({error}). Choose another name.") from error
    return list(reader.fieldnames or ()) if text.strip() else [], rows


def _rows_so_far(study: Study, path: Path, on_stale: Callable[[Path], object]) -> dict[str, Row]:
    """The rows of an earlier run that still hold. Those that failed are left out, to be tried again."""
    header, rows = _read(path)
    keys = {row.get("key") or "" for row in rows}
    if not header or (header == study.columns and keys <= set(study.keys)):
        return {row["key"]: _with_numbers(study, row) for row in rows if not row["error"]}
    labels = list(study.cases[0].labels)
    same_kind = header[: len(labels)] == labels and header[-1] == "key" and set(header) <= set(study.columns)
    if not (same_kind and all(map(study.has_outdated, keys))):
        raise InputError(f"{path}: it holds other results than this study's. Choose another name, or add --fresh.")
    on_stale(_set_aside(path))
    return {}


def _with_numbers(study: Study, row: Row) -> Row:
    """A row as it was before it was written. Its labels stay text, and are written back as they are."""

    def figure(text: str) -> object:
        for number in (int, float):
            with suppress(ValueError):
                return number(text)
        return text

    return row | {name: figure(row[name]) for name in study.figures}


def _set_aside(path: Path) -> Path:
    """Copy a file to a free name that marks it as stale."""
    marks = (".stale" if number == 1 else f".stale-{number}" for number in count(1))
    aside = next(free for mark in marks if not (free := path.with_stem(path.stem + mark)).exists())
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
    with path.open("a", encoding="utf-8", newline="") as file:
        for row in runner(study, [index for index, key in enumerate(study.keys) if key not in rows]):
            file.write(_lines(study, [row]))
            file.flush()
            rows[row["key"]] = row
            progress(len(rows))
    write_rows(study, rows.values(), path)
    return [rows[key] for key in study.keys if key in rows]
