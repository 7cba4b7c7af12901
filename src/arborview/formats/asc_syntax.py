"""Neurolucida's bracketed text as nested blocks, with no knowledge of what they mean."""

import re
from dataclasses import dataclass, field

from arborview.errors import ArborviewError

_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_GAP = r"(?:\s++|,\s++)"
# x, y, z, then a diameter and the name of a tissue section, where the file gives them.
_POINT = re.compile(
    rf"\(\s*+({_NUMBER}){_GAP}({_NUMBER}){_GAP}({_NUMBER})(?:{_GAP}({_NUMBER}))?"
    rf"(?:\s++((?!(?i:nan|inf))[A-Za-z_]\w*+|\d++))?\s*+\)"
)
_COMMENT = r";[^\n]*+"
_COMMENTS = re.compile(_COMMENT)
# No group is repeated possessively: in Debian 12's Python 3.11.2, that gives wrong matches.
_TOKEN = re.compile(
    rf"""(?P<points>(?:{_POINT.pattern}(?:\s++|{_COMMENT})*){{1,1000}})
    | (?P<comment>{_COMMENT})
    | (?P<string>"[^"]*+")
    | (?P<open>[(<]) | (?P<close>[)>])
    | (?P<word>[^\s()<>|";,]++|[|"])""",
    re.VERBOSE,
)
_CLOSER = {"(": ")", "<": ">"}

PointText = tuple[str, str, str, str, str]


@dataclass(slots=True)
class Points:
    """Points that follow one another, still as text. One object for the run keeps parsing fast."""

    rows: list[PointText]
    position: int


@dataclass(slots=True)
class Quoted:
    text: str


@dataclass(slots=True)
class Block:
    """What stands between two brackets. A bare word, or the `|` between branches, is a str."""

    bracket: str
    position: int
    items: list["Block | Points | Quoted | str"] = field(default_factory=list)

    @property
    def keyword(self) -> str | None:
        """The opening word in lower case: 'color' in (Color Red)."""
        first = self.items[0] if self.items else None
        return first.casefold() if isinstance(first, str) and first != "|" else None

    def child(self, keyword: str) -> "Block | None":
        return next(
            (item for item in self.items if isinstance(item, Block) and item.keyword == keyword), None
        )


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def parse_blocks(text: str, file: str) -> Block:
    """The whole file as one block."""
    stack = [Block("", 0)]
    for token in _TOKEN.finditer(text):
        kind, content, position = token.lastgroup, token.group(), token.start()
        items = stack[-1].items
        if kind == "points":
            items.append(Points(_POINT.findall(_COMMENTS.sub("", content)), position))
        elif kind == "open":
            stack.append(Block(content, position))
            items.append(stack[-1])
        elif kind == "close":
            if content != _CLOSER.get(stack.pop().bracket):
                raise ArborviewError(f"this {content!r} closes nothing", file, line_at(text, position))
        elif kind == "string":
            items.append(Quoted(content[1:-1]))
        elif content == '"':
            raise ArborviewError("a quotation mark is never closed", file, line_at(text, position))
        elif kind == "word":
            items.append(content)
    if len(stack) > 1:
        opened = line_at(text, stack[-1].position)
        cause = f"the file ends inside the bracket opened on line {opened}; it may be cut short"
        raise ArborviewError(cause, file, line_at(text, len(text.rstrip())))
    return stack[0]
