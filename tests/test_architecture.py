"""What import-linter cannot hold."""

import re
from collections import Counter
from pathlib import Path

import arborview as av


def test_no_two_classes_share_a_name():
    texts = [path.read_text("utf-8") for path in Path(av.__file__).parent.rglob("*.py")]
    names = Counter(name for text in texts for name in re.findall(r"^class (\w+)", text, re.MULTILINE))
    assert len(names) > 200
    assert [name for name, count in names.items() if count > 1] == []
