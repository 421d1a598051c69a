"""Other programs that read what the ledger exports."""

import sys

import pytest

needs_beancount = pytest.mark.skipif(
    sys.version_info >= (3, 15), reason="Beancount has no wheel for this Python"
)
