import warnings

import pytest

import workbench as wb


@pytest.fixture
def read():
    """The reader, for text as well as bytes and paths. Its warnings are in ``attrs["notes"]``."""

    def call(*contents, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wb.WorkbenchWarning)
            return wb.read_table(*(c.encode() if isinstance(c, str) else c for c in contents), **options)

    return call


@pytest.fixture
def notes():
    return lambda table: " ".join(table.attrs["notes"])
