"""The stored count files, and the notes that a reading gives."""

from pathlib import Path

INPUTS = Path(__file__).with_name("inputs")  # invented, in the shapes of real exports


def given(name):
    return (INPUTS / name).read_bytes()


def notes(frame):
    return " ".join(frame.attrs["notes"])
