"""The parts of scripts/benchmark.py. Each `run` takes a scratch folder and returns Markdown by section."""
