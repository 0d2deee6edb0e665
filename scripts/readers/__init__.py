"""The parts of `scripts/check_readers.py`."""
