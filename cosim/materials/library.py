"""Named materials, and how several sets of keys combine into one material."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any


def combine(*layers: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Later keys override earlier ones, and one value for both phases overrides an earlier value for either."""
    keys: dict[str, Any] = {}
    for layer in layers:
        for key in list(keys):
            if key.replace("_solid", "").replace("_liquid", "") in layer:
                del keys[key]
        keys |= layer
    return keys
