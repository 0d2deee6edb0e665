import copy
import json

import instructions

BASELINE = json.loads(instructions.BASELINE.read_text())
KERNEL = "avx2: utf-8 to utf-16le, russian"


def slowed(factor):
    now = copy.deepcopy(BASELINE)
    now["counts"][KERNEL] = round(now["counts"][KERNEL] * factor)
    return now


def test_the_gate_fails_beyond_three_percent():
    assert instructions.compare(BASELINE, slowed(1.029))[0]
    passed, lines = instructions.compare(BASELINE, slowed(1.031))
    assert not passed and lines[0] == f"+3.1% {KERNEL}"


def test_another_compiler_has_the_baselines_revision_counted(monkeypatch):
    now, recounted = slowed(2), copy.deepcopy(BASELINE)
    now["setup"]["compiler"] = recounted["setup"]["compiler"] = "rustc 9.0.0"
    monkeypatch.setattr(instructions, "output_of", lambda *command: "abc123\n")
    monkeypatch.setattr(instructions, "measure_revision", {"abc123": recounted}.get)
    assert instructions.baseline_for(BASELINE) == BASELINE
    assert instructions.baseline_for(now) is recounted
    assert not instructions.compare(recounted, now)[0]


def test_nothing_to_compare_is_no_pass():
    assert not instructions.compare({**BASELINE, "counts": {}}, BASELINE, may_add=True)[0]
