"""The first rows of an answer, for a terminal or a notebook."""

import json
import re
from html import escape

from vertq import _native

ROWS = 10
CELL_CHARACTERS = 200

# Controls, and the marks that would reorder the text around them.
_UNSEEN = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# These keep Jupyter from typesetting what lies between two dollar signs.
_NO_MATH = "tex2jax_ignore mathjax_ignore"


class _Number(str):
    """A number's digits, as they were written."""


def text(answer: _native.Answer) -> str:
    table, _, _own_count = answer.head(ROWS, "table").rstrip().rpartition("\n")
    return f"{table}\n({_count(answer)})"


def html(answer: _native.Answer) -> str:
    rows = json.loads(answer.head(ROWS, "json"), parse_int=_Number, parse_float=_Number)
    head = "".join(f"<th>{_escaped(name)}</th>" for name in answer.columns())
    body = "".join(f"<tr>{''.join(map(_cell, row.values()))}</tr>" for row in rows)
    return (
        f'<table class="{_NO_MATH}"><caption>{_count(answer)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def _count(answer: _native.Answer) -> str:
    rows = answer.rows()
    if rows > ROWS:
        return f"first {ROWS} of {rows:,} rows"
    return "1 row" if rows == 1 else f"{rows} rows"


def _cell(value: object) -> str:
    if value is None:
        return "<td><i>null</i></td>"
    shown = value if isinstance(value, str) else _as_json(value)
    more = "…" if len(shown) > CELL_CHARACTERS else ""
    return f"<td>{_escaped(shown[:CELL_CHARACTERS])}{more}</td>"


def _as_json(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_as_json, value))}]"
    if isinstance(value, dict):
        members = (f"{name}: {_as_json(item)}" for name, item in value.items())
        return f"{{{', '.join(members)}}}"
    return (
        value if isinstance(value, _Number) else json.dumps(value, ensure_ascii=False)
    )


def _escaped(value: str) -> str:
    return escape(_UNSEEN.sub(lambda found: ascii(found[0])[1:-1], value))
