from dataclasses import dataclass

import numpy as np
import pytest

import arborview as av
from arborview.errors import require_positive
from arborview.formats.settings import FileKind, read_settings, settings_text

KIND = FileKind("arborview-test", 2)


@dataclass(frozen=True)
class Part:
    name: str
    size_um: float = 1.0

    def __post_init__(self):
        require_positive("the size", self.size_um)


@dataclass(frozen=True)
class Whole:
    parts: tuple[Part, ...] = ()
    centre_um: tuple[float, float, float] | None = None
    first: Part | None = None


def test_what_is_written_is_read_back(write):
    whole = Whole((Part('a "µ"\n$x$', np.float64(0.1)), Part("b")), (1.0, -2.5, 1e-9))
    text = settings_text(whole, KIND, "Two\nlines")
    assert "centre_um = [1.0, -2.5, 1e-09]" in text
    assert read_settings(write(text.encode("utf-16"), "a.toml"), KIND, Whole) == whole


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 1\ncenter_um = [1, 2, 3]", "no key 'center_um'; did you mean 'centre_um'"),
        (
            "version = 1\n[[parts]]\nname = 'a'\n[[parts]]\nnam = 'b'",
            r"'parts\[2\].nam'; did you mean 'name'",
        ),
        ("version = 1\n[first]\nname = 'a'\nzzz = 1", "the keys here are name, size_um"),
        ("version = 1\n[[parts]]\nname = 3", r"parts\[1\].name: expected text in quotes, got a whole number"),
        ("version = 1\n[first]", "first: it needs the key 'name'"),
        ("version = 1\n[first]\nname = 'a'\nsize_um = -1", "the size must be a number above zero"),
        ("version = 1\n\nfirst = ", "not valid TOML"),
        ("version = 1\nfirst = ]\n", "line 2: this is not valid TOML"),
        ("version = 1\nparts = " + "[" * 5000, "nested too deeply"),
        ("parts = []", "version = 2"),
        ("version = 3", "upgrade Arborview"),
        ("format = 'other'\nversion = 1", "its format is 'other'"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(write, text, cause):
    with pytest.raises(av.ArborviewError, match=f"a.toml.*{cause}"):
        read_settings(write(text, "a.toml"), KIND, Whole)
