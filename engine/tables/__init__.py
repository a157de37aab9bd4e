"""CSV and Excel tables as people save them: reading them, telling what their columns mean, and writing them."""

from engine.tables.headers import Aliases, Role, find_columns, simplify
from engine.tables.reading import EXCEL_SUFFIXES, TABLE_SUFFIXES, read_by_roles, read_table
from engine.tables.table import Table, is_empty
from engine.tables.writing import CONTROL_CHARACTERS, as_text, write_table

__all__ = [
    "CONTROL_CHARACTERS",
    "EXCEL_SUFFIXES",
    "TABLE_SUFFIXES",
    "Aliases",
    "Role",
    "Table",
    "as_text",
    "find_columns",
    "is_empty",
    "read_by_roles",
    "read_table",
    "simplify",
    "write_table",
]
