"""HTML for a notebook's output cells. It takes the notebook's own colours and fonts."""

from collections.abc import Sequence
from html import escape

from dsdm_fe.design.presentation.display import Cell, column_texts, unit_text

# A longer table shows its first and its last rows only.
MOST_ROWS = 20


def table_html(columns: Sequence[tuple[str, str, Sequence[Cell]]]) -> str:
    """From each column's name, unit and cells."""
    count, half = len(columns[0][2]) if columns else 0, MOST_ROWS // 2
    head, texts = "", []
    for name, unit, cells in columns:
        head += f"<th>{_plain(name)}<br>{_plain(unit_text(unit))}</th>"
        if count > MOST_ROWS:
            cells = [*cells[:half], "…", *cells[-half:]]
        texts.append(column_texts(name, cells, unit))
    body = "".join(
        "<tr>" + "".join(f"<td>{_plain(text)}</td>" for text in row) + "</tr>"
        for row in zip(*texts, strict=True)
    )
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return _cell(f"{table}<p>{count} row{'s' * (count != 1)}</p>")


def verdict_html(name: str, passed: bool, lists: dict[str, Sequence[str]]) -> str:
    """The verdict, and then each list that has any lines under its heading."""
    html = f"<h3>{_plain(name)}: {'✓ PASSES' if passed else '✗ FAILS'}</h3>"
    for heading, lines in lists.items():
        items = "".join(f"<li>{_plain(line)}</li>" for line in lines)
        html += f"<b>{heading}</b><ul>{items}</ul>" if lines else ""
    return _cell(html)


def _cell(html: str) -> str:
    # The classes, and the span in `_plain`, keep MathJax from setting $…$ in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def _plain(text: str) -> str:
    return escape(text).replace("$", "<span>$</span>")
