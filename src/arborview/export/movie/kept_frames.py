"""Frames kept on disk, so that a long render can go on after an interruption."""

import os
import re
import shutil
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from arborview.arrays import Pixels
from arborview.scene.camera import Size

_FRAME = re.compile(r"([0-9a-f]{32})-(\d+)\.frame")
_DRAFT = re.compile(r"(\.arborview-\w+)\.draft")
_CHECK_BYTES = 4


class KeptFrames:
    """A frame's name holds its movie's fingerprint, and its content a checksum, so no wrong one is read."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.folder, self._fingerprint = folder, fingerprint[:32]
        found = [match for name in _names_in(folder) if (match := _FRAME.fullmatch(name))]
        own = [int(match[2]) for match in found if match[1] == self._fingerprint]
        self.others = len(found) - len(own)
        """How many are from another scene."""
        self.numbers = {number for number in own if self.read(number) is not None}

    def read(self, number: int) -> bytes | None:
        try:
            content = self._path(number).read_bytes()
        except OSError:
            return None
        frame = content[_CHECK_BYTES:]
        return frame if content[:_CHECK_BYTES] == self._checksum(number, frame) else None

    def write(self, number: int, frame: bytes) -> None:
        self.folder.mkdir(exist_ok=True)
        try:
            self._path(number).write_bytes(self._checksum(number, frame) + frame)
        except BaseException:
            with suppress(OSError):
                self._path(number).unlink(missing_ok=True)
                self.folder.rmdir()
            raise
        self.numbers.add(number)

    def note_draft(self, scratch: Path) -> None:
        """A process that is killed leaves its scratch folder beside this one, for a later run to remove."""
        self.folder.mkdir(exist_ok=True)
        (self.folder / f"{scratch.name}.draft").touch()

    def _path(self, number: int) -> Path:
        return self.folder / f"{self._fingerprint}-{number:05d}.frame"

    def _checksum(self, number: int, frame: bytes) -> bytes:
        return zlib.crc32(frame, zlib.crc32(self._path(number).name.encode())).to_bytes(_CHECK_BYTES)


def holds_frames(folder: Path) -> bool:
    return any(map(_FRAME.fullmatch, _names_in(folder)))


def discard(folder: Path) -> None:
    """Only what was put there by `KeptFrames`."""
    with suppress(OSError):
        for name in _names_in(folder):
            if draft := _DRAFT.fullmatch(name):
                shutil.rmtree(folder.parent / draft[1], ignore_errors=True)
            if draft or _FRAME.fullmatch(name):
                (folder / name).unlink()
        folder.rmdir()


def packed(pixels: Pixels) -> bytes:
    """Without loss. Most of a frame is background, so its runs are found first, which is quicker than PNG."""
    flat = np.ascontiguousarray(pixels).view(np.uint32).ravel()
    starts = np.append(True, flat[1:] != flat[:-1])
    return zlib.compress(np.packbits(starts).tobytes() + flat[starts].tobytes(), 1)


def unpacked(frame: bytes, size: Size) -> Pixels:
    content, count = np.frombuffer(zlib.decompress(frame), np.uint8), size[0] * size[1]
    bits, colors = np.split(content, [-(-count // 8)])
    starts = np.flatnonzero(np.unpackbits(bits, count=count).view(bool))
    flat = colors.copy().view(np.uint32).repeat(np.diff(starts, append=count))
    return flat.view(np.uint8).reshape(size[1], size[0], 4)


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208
    except OSError:
        return []
