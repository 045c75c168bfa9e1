"""Do the arithmetic of printed equations as a reader would, with nothing of the printer's."""

import math
import re

from scipy.integrate import quad

FUNCTIONS = {
    r"\frac": lambda top: lambda bottom: top / bottom,
    r"\sqrt": math.sqrt,
    r"\exp": math.exp,
    r"\ln": math.log,
    r"\log_{10}": math.log10,
    r"\min": min,
    r"\max": max,
    r"\sin": math.sin,
    r"\cos": math.cos,
    r"\arccos": math.acos,
    r"\operatorname{arcosh}": math.acosh,
    r"\pi": math.pi,
}
SIGNS = {r"\left": "", r"\right": "", r"\,": "*", r"\times": "*", "^": "**"}
SIGNS |= dict(zip("{}[]", "()()", strict=True))


def sides(equations, values, steps):
    """Both sides of the first equation. The others define the symbols in `steps`. A symbol that is
    in neither `values` nor `steps` is an error."""
    meanings = FUNCTIONS | values | dict.fromkeys(steps)
    names = {sign: f"v{place}" for place, sign in enumerate(meanings)}
    scope = {names[sign]: meaning for sign, meaning in meanings.items()} | {"quad": quad}
    words = names | SIGNS | {word: word for word in ("if", "else", "None", "quad", "lambda")}
    pattern = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))

    def python(latex):
        latex = re.sub(r"\\begin{cases}(.*)\\end{cases}", _conditional, latex)
        integral = r"\\int_{(.*?)}\^{(.*?)} (.*) \\, \\mathrm{d}(\w)"
        latex = re.sub(integral, r"quad(lambda \4: \3, \1, \2).__getitem__(0)", latex)
        first = ".__getitem__(0)"
        pieces = (re.sub(pattern, lambda m: words[m[0]], piece) for piece in latex.split(first))
        return first.join(pieces)

    for equation in equations[1:]:
        left, right = map(python, equation.split(" = "))
        name, _, variables = left.partition("(")
        scope[name] = eval(f"lambda {variables[:-1]}: {right}" if variables else right, scope)
    return [eval(python(side), scope) for side in equations[0].split(" = ")]


def _conditional(cases):
    rows = (row.split("&") for row in cases[1].split(r"\\"))
    return "".join(f"({value}) if {condition} else " for value, condition in rows) + "None"
