"""A study file to start from."""

from pathlib import Path

from cosim.files.shipped import shipped_folder
from cosim.files.writing import write_new


def init_study(path: str | Path = "study.toml") -> Path:
    """Write a commented study that runs as it is. An existing file is never replaced."""
    write_new(Path(path), (shipped_folder("experiments") / "starter.toml").read_bytes())
    return Path(path)
