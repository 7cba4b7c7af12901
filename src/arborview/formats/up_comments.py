"""What the comments at the head of a text file say about which way is up.

# arborview-up -y
"""

import re

from arborview.morphology.arbor import Morphology
from arborview.morphology.up_axes import IMAGE_UP

_WORD = "arborview-up"
_HEAD = re.compile(r"(?:\s++|(?:#|;|//)[^\n]*+)*+")
_OWN = re.compile(rf"^\W*{_WORD} (-?[xyz])\s*$", re.MULTILINE)
# NeuroMorpho keeps the comments of the files that it has moved and turned.
_STANDARDISED = ("neuromorpho", "stdswc")


def commented_up(text: str) -> str | None:
    """Our own comment, or Vaa3D's name: it traces in an image's coordinates, as for the Allen Cell Types."""
    head = match[0].lower() if (match := _HEAD.match(text)) else ""
    if own := _OWN.search(head):
        return own[1]
    return IMAGE_UP if "vaa3d" in head and not any(word in head for word in _STANDARDISED) else None


def with_up_comment(comment: str, cell: Morphology) -> str:
    return "\n".join(filter(None, [comment, *(f"{_WORD} {axis}" for axis in cell.up_axes)]))
