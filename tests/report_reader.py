"""Reads a report as a person does: its text, its tables, and its sums."""

import math
import re
from html.parser import HTMLParser


class Document(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self.pieces = [], [], []
        self._cell = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self._cell = ""

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.rows[-1].append(self._cell.replace("\u00a0", " "))
            self._cell = None

    def handle_data(self, data):
        self.pieces.append(data)
        if self._cell is not None:
            self._cell += data

    @property
    def text(self):
        return "\n".join(self.pieces).replace("\u00a0", " ")

    def values(self, attribute):
        return [found[attribute] for _, found in self.tags if attribute in found]


def number(text):
    return float(text.split()[0].replace("−", "-"))


def calculate(numbers):
    """What a calculator gives for the numbers of an equation, as they are printed."""
    for sign, python in {"×": "*", "−": "-", "²": "**2", "³": "**3", "√": "sqrt"}.items():
        numbers = numbers.replace(sign, python)
    assert re.fullmatch(r"([-+*/()., \de]|sqrt|min)+", numbers), numbers
    return eval(numbers, {"sqrt": math.sqrt})
