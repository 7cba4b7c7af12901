"""A digest of plain data by its content: dataclasses, containers, arrays and scalars."""

import hashlib
import pickle
from collections.abc import Collection, Mapping
from dataclasses import fields, is_dataclass

import numpy as np


def fingerprint(data: object, ignored_fields: Collection[str] = ()) -> str:
    """Unlike a pickle, it does not depend on which objects are shared or on what they have cached."""
    # The arrays stay referred to, so that no id is used twice.
    digest, arrays, waiting = hashlib.sha256(), dict[int, tuple[object, bytes]](), [data]
    while waiting:
        value = waiting.pop()
        content: object = None
        if isinstance(value, np.ndarray) and value.dtype != object:
            if id(value) not in arrays:
                flat = np.ascontiguousarray(value).reshape(-1).view(np.uint8)
                arrays[id(value)] = value, hashlib.sha256(flat.data).digest()
            content = value.dtype.str, value.shape, arrays[id(value)][1]
        elif isinstance(value, np.ndarray):
            content = value.tolist()
        elif is_dataclass(value):
            content = names = [field.name for field in fields(value) if field.name not in ignored_fields]
            waiting += [getattr(value, name) for name in names]
        elif isinstance(value, Mapping):
            waiting.append(list(value.items()))
        elif isinstance(value, set | frozenset):
            waiting.append(sorted(value, key=repr))
        elif isinstance(value, tuple | list):
            content = len(value)
            waiting += value
        elif value is None or isinstance(value, str | bytes | int | float):
            content = value
        else:
            content = pickle.dumps(value)
        digest.update(ascii((type(value).__name__, content)).encode())
    return digest.hexdigest()
