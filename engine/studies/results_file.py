"""A study's CSV file. Rows are added as they finish, so an interrupted study loses none and can go on."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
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


def _rows_so_far(study: Study, path: Path) -> dict[str, Row]:
    """Those that failed are left out, to be tried again, and so is a last line that was cut off."""
    try:
        check_size(path.stat().st_size)
        text = path.read_text("utf-8-sig", errors="replace")
        rows = list(reader := csv.DictReader(io.StringIO(text[: text.rfind("\n") + 1])))
    except FileNotFoundError:
        return {}
    except (OSError, csv.Error) as error:
        raise InputError(f"{path}: it cannot be read ({error}). Choose another name.") from error
    if text.strip() and (reader.fieldnames != study.columns or not {row["key"] for row in rows} <= set(study.keys)):
        raise InputError(f"{path}: it holds other results than this study's. Choose another name, or add --fresh.")
    return {row["key"]: row for row in rows if not row["error"]}


def run_to_file(
    study: Study, path: Path, runner: Runner, progress: Callable[[int], object], *, fresh: bool
) -> Sequence[Row]:
    """`progress` gets the number of rows so far. Those from an earlier run come back as text."""
    rows = {} if fresh else _rows_so_far(study, path)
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
