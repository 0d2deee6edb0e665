"""The parts of `scripts/instructions.py`."""
