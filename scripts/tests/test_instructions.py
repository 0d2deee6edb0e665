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


def test_another_compiler_is_not_comparable():
    now = slowed(2)
    now["setup"]["compiler"] = "rustc 9.0.0"
    passed, lines = instructions.compare(BASELINE, now)
    assert passed and lines[0].startswith("not comparable")
