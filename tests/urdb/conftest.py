import json

import pytest

from tariffs import load_rates


@pytest.fixture
def read(tmp_path):
    def written(content):
        path = tmp_path / "tariff.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return load_rates(path)

    return written


@pytest.fixture
def urdb(read):
    return lambda **fields: read({"items": [{"label": "T", **fields}]})
