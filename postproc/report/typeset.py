"""Equations as MathML, which browsers typeset with no script and no other file.

They are written on one line: x_a, x^b, {a group}, and {above}//{below} for a fraction.
"""

import re
from collections.abc import Iterator

from markupsafe import Markup, escape

_TOKEN = re.compile(r"//|L[+*]|\d+(?:\.\d+)?|[^\W\d_]+|\S")
_JOINS = {"_": "msub", "^": "msup", "//": "mfrac"}


def typeset(equation: str) -> Markup:
    """Turn an equation that is written on one line into MathML."""
    tokens = iter(_TOKEN.findall(equation.replace("-", "−")))
    return Markup(f'<math displaystyle="true">{_row(tokens)}</math>')


def _row(tokens: Iterator[str]) -> str:
    """Up to the bracket that closes it."""
    parts: list[str] = []
    for token in tokens:
        if token in "})":
            break
        if token in _JOINS and parts:
            tag = _JOINS[token]
            parts.append(f"<{tag}>{parts.pop()}{_atom(next(tokens, ''), tokens)}</{tag}>")
        else:
            # Names of several letters would run together.
            if parts and (token[0].isalnum() or token == "{") and not parts[-1].endswith("</mo>"):
                parts.append('<mspace width="0.17em"></mspace>')
            parts.append(_atom(token, tokens))
    return f"<mrow>{''.join(parts)}</mrow>"


def _atom(token: str, tokens: Iterator[str]) -> str:
    if token == "{":
        return _row(tokens)
    if token == "(":
        return f'<mrow><mo stretchy="false">(</mo>{_row(tokens)}<mo stretchy="false">)</mo></mrow>'
    if token in ("L+", "L*"):
        return f"<msup><mi>L</mi><mo>{token[1]}</mo></msup>"
    if token == "Δp":
        return '<mrow><mi mathvariant="normal">Δ</mi><mi>p</mi></mrow>'
    tag = "mn" if token[:1].isdigit() else "mi" if token[:1].isalpha() else "mo"
    tight = ' lspace="0" rspace="0"' if token == "/" else ""
    return f"<{tag}{tight}>{escape(token)}</{tag}>"
