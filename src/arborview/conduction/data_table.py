"""DataTable: what the public functions return as a table."""

from collections.abc import Callable, Mapping
from functools import wraps
from importlib import import_module
from typing import Any, ParamSpec

from numpy.typing import NDArray

from arborview.errors import ArborviewError
from arborview.system.packages import pip_advice

P = ParamSpec("P")


class DataTable(dict[str, NDArray[Any]]):
    """A dict of columns by name, which are arrays of one length."""

    def to_dataframe(self) -> Any:
        """A copy as a pandas DataFrame."""
        try:
            pandas = import_module("pandas")
        except ImportError as error:
            raise ArborviewError(f"to_dataframe needs the library pandas. {pip_advice('pandas')}") from error
        return pandas.DataFrame(dict(self), copy=True)


def tabular(function: Callable[P, Mapping[str, NDArray[Any]]]) -> Callable[P, DataTable]:
    """For a public function that builds its table as a plain dict."""

    @wraps(function)
    def as_table(*arguments: P.args, **keywords: P.kwargs) -> DataTable:
        return DataTable(function(*arguments, **keywords))

    return as_table
