"""Undoes what LaTeX, a PDF or a word processor does to the text of a basis."""

import re
import unicodedata

BAR = "\u0304"  # follows a barred entry
EMPTY = "ε"  # the permutation of length 0
NAMED = "\x1f"  # replaces a name such as Av before a bracket; it counts as a space
UNDERLINE, END_UNDERLINE = "\u231e", "\u231f"

_LOOK_ALIKES = ("<wide>", "<font>", "<small>", "<noBreak>")
_QUOTES = "'`´„‚′″"
_FONT = r"\\(?:math[a-z]+|text[a-z]*|operatorname\*?|mbox|emph|ensuremath)\s*"
_SPACE = r"\\[,;: ]|\\q?quad|~"
_MARK = r"\\(?:underline|overline|bar)"
_INDEX = r"_?\s*(?:\{[^{}]{0,20}\}|[a-z]|[0-9]+)|[₀-₉ₙₖₘ₊₋]+"
_NAMES = r"Av|S|Perm(?:utation)?|(?:Mesh)?Basis|array|(?:frozen)?set"

_REWRITES = [
    (r"<class [^<>]{0,80}Basis.>", ""),  # as Permuta prints a MeshBasis
    (r"\\(?:left|right|[Bb]igg?[lr]?|rm|sf|cal|bf)(?![a-z])|\\[!()\[\]]|\$", ""),
    (r"(?<![0-9])\|(?![0-9])", ""),  # the parser refuses a | that touches an entry
    (r"\\([gl])t(?![a-z])", lambda m: ">" if m[1] == "g" else "<"),
    *[(_FONT + r"\{([^{}]*)\}", r"\1")] * 2,
    (_FONT + r"|\\(?=(?i:av))", ""),
    (r"\{\s*(Av|S|-+)\s*\}", r"\1"),
    (rf"(?<=[0-9}}])(?:{_SPACE})(?={_MARK})", ""),
    (rf"({_MARK}\s*\{{[^{{}}]*\}})\\,(?=[0-9])", r"\1"),
    (_SPACE, " "),
    (r"\\underline\s*\{([0-9() ]*)\}", lambda m: UNDERLINE + m[1].replace(" ", "") + END_UNDERLINE),
    (
        r"(?:\\|(?<![A-Za-z{]))(?:bar|overline)\s*(?:\{\s*([0-9]+)\s*\}|([0-9]))|\{bar\s*([0-9]+)\}",
        lambda m: "".join(digit + BAR for digit in m[m.lastindex]),
    ),
    (r"\\(?:emptyset|varnothing)|∅", "[]"),
    (r"\\\{|\\lbrace", "{"),
    (r"\\\}|\\rbrace", "}"),
    (r"\\?[\"&]|(?<![A-Za-z])and(?![A-Za-z])", ";"),
    (r"Perm\(\(\)\)|Permutation\(\[\]\)|[εϵ]|\\(?:var)?epsilon", EMPTY),
    (rf"(?i)(?<![a-z])(?:{_NAMES})\s?(?:{_INDEX})?\s*(?=[(\[{{])", NAMED),
    (r"(?<=[0-9)\u0304])(?: -+ |--+)(?=[0-9(])", "-"),
    (r"(?<=[0-9])\.(?:0+(?![0-9])|(?=[,\])]))|\.\s*$", ""),
]


def plain_text(text: str) -> str:
    if not text.isascii() or "'" in text or "`" in text:
        text = text.translate({ord(character): _plain(character) for character in set(text)})
    if re.search(r"[^0-9 ,]", text):
        for typed, meant in _REWRITES:
            text = re.sub(typed, meant, text)  # type: ignore[call-overload]
    return text


def has_a_parting_stroke(text: str) -> bool:
    """Return whether a | stands between numbers, unlike those in |Av(231)|."""
    parts = re.split("[|｜]", text)
    return len(parts) > 1 and sum(bool(re.search(r"\d", part)) for part in parts) > 1


def _plain(character: str) -> str:
    """Replace a character only by one that reads the same: a footnote's ² is no entry."""
    category = unicodedata.category(character)
    if category == "Nd":
        return str(unicodedata.decimal(character))
    if category == "Pd" or character == "−":
        return "-"
    if category in ("Pi", "Pf") or character in _QUOTES:
        return '"'
    if category == "Cf":  # invisible
        return " " if character == "\ufeff" else ""
    if character == "\u0305":
        return BAR
    if unicodedata.decomposition(character).startswith(_LOOK_ALIKES):
        return unicodedata.normalize("NFKC", character)
    return character
