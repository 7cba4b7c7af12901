"""The one way from a file's bytes to text with plain line ends."""

import codecs
from pathlib import Path

from arborview.errors import ArborviewError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ArborviewError(f"cannot be read: {error.strerror}", str(path)) from None
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise ArborviewError(f"damaged {error.encoding} text at byte {error.start}", str(path)) from None
    # Files joined end to end keep a byte-order mark at each seam.
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip(_DOS_END_OF_FILE + "\0")
    if "\0" in text:
        raise ArborviewError("this is a binary file; export it as SWC or Neurolucida ASC text", str(path))
    if not text.strip():
        raise ArborviewError("the file is empty", str(path))
    return text


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return data.decode(encoding)
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")
