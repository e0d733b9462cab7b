"""Any text as LaTeX that pdflatex sets with no package, and an estimate of its width."""

import re
import unicodedata
from functools import lru_cache

from simstudy.tables.table import one_line

_GREEK = {
    letter: name.capitalize() if letter.isupper() else name
    for letter in "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΥΦΨΩ"
    for name in [unicodedata.name(letter).split()[-1].lower()]
} | {"λ": "lambda", "Λ": "Lambda", "ς": "varsigma"}  # Unicode spells these differently
_SIGNS = {"±": "pm", "×": "times", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "≫": "gg"}
_SIGNS |= {"≪": "ll", "∞": "infty", "·": "cdot", "→": "to", "√": "surd", "µ": "mu", "…": "ldots"}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "ł": "l", "Ł": "L"}
_REPLACEMENTS = {
    **{character: f"\\{character}" for character in "#%&_{}"},
    "$": r"$\$$",  # the text form needs a font that small installations must first build
    # Braced, since a row that starts with one would be read as an argument of the line above.
    **{character: f"{{{character}}}" for character in "[]*`"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: f"$\\{name}$" for character, name in (_GREEK | _SIGNS).items()},
    **{character: f"{{\\{name}}}" for character, name in _LETTERS.items()},
    **{character: f"$^{digit}$" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{character: f"$_{digit}$" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_REPLACEMENTS |= {"\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}", '"': r"\texttt{\char34}"}
_REPLACEMENTS |= {"−": "$-$", "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''"}
_REPLACEMENTS |= {"′": "$'$", "\xa0": "~", "°": r"$^\circ$", "ο": "o"}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_NUMBER = re.compile(r"(?<![\w.])(-?)(\d+\.?\d*|inf\b)(?:[eE]([-+]?)0*(\d+))?")
_SCRIPT = re.compile(r"[_^](\{[^{}]*\}|.)")
_SUBSCRIPTED = re.compile(r"\$(\\[a-zA-Z]+)\$\\_([a-zA-Z0-9])\b")  # ρ_y, once escaped
# After a space, or after a hyphen between two words.
_BREAK = re.compile(r"(?<= )|(?<=[^\W\d_]{3}-)(?=[^\W\d_]{3})")
_LONGEST_WORD = 14  # a longer one may break anywhere

# In ems of Computer Modern, rounded up.
_WIDTHS = {
    character: width
    for width, characters in {
        0.28: ".,:;!'`il[]|",
        0.34: " fj",
        0.4: "()rstI",
        0.5: "0123456789acegoz*/$\\{}^~_?",
        0.56: 'bdhknpquvxyJS"',
        0.79: "ABCDEFGHKLNOPQRTUVXYZw+-=<>&@",
        0.84: "m#%",
    }.items()
    for character in characters
}
_WIDEST = 1.03
_CODE_POINT = 5.2  # [U+4E2D]


@lru_cache(maxsize=4096)
def escape(text: str) -> str:
    words = _BREAK.split(unicodedata.normalize("NFC", one_line(text)))
    escaped = "".join(
        (r"\hspace{0pt}" if len(word.strip()) > _LONGEST_WORD else "").join(map(_character, word))
        for word in words
    ).replace("-" * 2, "-{}-" if "--" in text else "--")
    return _SUBSCRIPTED.sub(r"$\1_\2$", escaped)


def number(text: str) -> str:
    """Like `escape`, with true minus signs and powers of ten."""
    if text.isascii() and text.removeprefix("-").replace(".", "", 1).isdecimal():  # nearly all
        return text.replace("-", "$-$")
    pieces, end = [], 0
    for match in _NUMBER.finditer(text):
        minus, digits, sign, power = match.groups()
        digits = r"$\infty$" if digits == "inf" else digits
        scale = rf"${{}}\times10^{{{sign.strip('+')}{power}}}$" if power else ""
        pieces += [escape(text[end : match.start()]), "$-$" * len(minus), digits, scale]
        end = match.end()
    return "".join(pieces) + escape(text[end:])


@lru_cache(maxsize=4096)
def width(text: str) -> float:
    """An upper estimate, in ems, of the width of `escape(text)` or `number(text)`."""
    powers = sum(1.5 for match in _NUMBER.finditer(text) if match[4])
    return powers + sum(
        _WIDTHS.get(character) or (_WIDEST if _known(character) else _CODE_POINT)
        for character in text
    )


def as_greek(symbol: str) -> str:
    """Mathematics such as \\rho_y as the plain text ρ_y, or "" if it is not that simple."""
    match = re.fullmatch(r"\\([a-zA-Z]+)(_\w)?", symbol)
    letters = {name: letter for letter, name in _GREEK.items()}
    return letters[match[1]] + (match[2] or "") if match and match[1] in letters else ""


def as_symbol(name: str) -> str:
    """The mathematics for a name such as n or rho_y, or "" if it is not that simple."""
    match = re.fullmatch("([a-zA-Z]+)(_[a-zA-Z0-9])?", name)
    if match and match[1] in _GREEK.values():
        return f"\\{name}"
    return name if match and len(match[1]) == 1 else ""


def longest_word(text: str) -> float:
    """The width below which `escape(text)` cannot be wrapped."""
    words = [word.strip() for word in _BREAK.split(text)]
    pieces = [word if len(word) <= _LONGEST_WORD else max(word, key=width) for word in words]
    return max(map(width, pieces), default=0.0)


def symbol_width(symbol: str) -> float:
    """The same estimate for mathematics, in which a command is at most one wide character."""
    text = re.sub(r"\\(math[a-z]+|text[a-z]*|hat|bar|tilde|left|right)\b", "", symbol)
    text = re.sub(r"\\([a-zA-Z]+|.)", "N", text).replace(" ", "")
    scripts = "".join(_SCRIPT.findall(text))
    base, small = (re.sub("[{}]", "", each) for each in (_SCRIPT.sub("", text), scripts))
    return width(base) + 0.8 * width(small) + 0.5 * len(re.findall("[-+=<>]", base))


def _known(character: str) -> str | None:
    if character in _REPLACEMENTS or character.isascii():
        return _REPLACEMENTS.get(character, character)
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return None


def _character(character: str) -> str:
    # XeTeX and LuaTeX can set any character; pdfTeX shows its code point instead of stopping.
    return _known(character) or (
        rf"\ifdefined\Umathchar {character}\else{{[U+{ord(character):04X}]}}\allowbreak\fi{{}}"
    )
