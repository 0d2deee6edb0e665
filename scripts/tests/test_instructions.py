"""The gate's decisions, in real clones of a small repository whose "program" is a file that says what it costs."""

import json
import shutil
import subprocess

import pytest

import instructions
from gate import comparing, counting

KERNEL = "avx2: utf-8 to utf-16le, russian"


class Project:
    def __init__(self, root, monkeypatch):
        self.monkeypatch = monkeypatch
        self.compiler = "old"
        self.recounted = []
        self.enter(root)
        monkeypatch.setattr(counting, "measure", self.measure)

    def enter(self, root):
        self.root = root
        self.monkeypatch.setattr(counting, "ROOT", root)

    def measure(self, checkout):
        counts = json.loads((checkout / "costs").read_text())
        if checkout != self.root:
            self.recounted.append(counts[KERNEL])
        return {"version": 1, "setup": {"compiler": self.compiler}, "counts": counts}

    def git(self, *arguments):
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com"]
        return counting.output_of("git", *identity, *arguments, folder=self.root).strip()

    def commit(self, cost=None, number=None):
        if cost:
            (self.root / "costs").write_text(json.dumps({KERNEL: cost, "other": 500}))
        if number:
            (self.root / "Cargo.toml").write_text(f'[workspace.package]\nversion = "{number}"\n')
        self.git("add", ".")
        self.git("commit", "--quiet", "--message", "A change")

    def accept(self, percent, name=KERNEL, reason="It is worth it.", times=1):
        entry = f'[[slowdown]]\nrelease = "1.9.0"\ncounts = ["{name}"]\npercent = {percent}\nreason = "{reason}"\n'
        (self.root / instructions.EXCEPTIONS).write_text(entry * times)

    def lose_history(self, how):
        clone = self.root.with_name("clone")
        subprocess.run(["git", "clone", "--quiet", "--depth=1", self.root.as_uri(), clone], check=True)
        if how == "exported":
            shutil.rmtree(clone / ".git")
        self.enter(clone)


def passes(*arguments):
    return instructions.main(list(arguments)) == 0


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Release 1.9.0 costs 1000, and so does the baseline."""
    project = Project(tmp_path / "origin", monkeypatch)
    (project.root / "benches").mkdir(parents=True)
    project.git("init", "--quiet")
    project.commit(1000, "1.9.0")
    counted = project.measure(project.root)
    release = {"number": "1.9.0", "revision": project.git("rev-parse", "HEAD"), "counted": counted}
    instructions.store(instructions.RELEASE, release)
    instructions.store(instructions.BASELINE, counted)
    (project.root / instructions.EXCEPTIONS).touch()
    project.commit()
    return project


def test_the_gate_fails_beyond_three_percent(project, capsys):
    project.commit(1029)
    assert passes()
    project.commit(1031)
    assert not passes()
    assert f"+3.1% {KERNEL}" in capsys.readouterr().out
    assert project.recounted == []


def test_the_baseline_holds_on_to_a_gain(project):
    project.commit(800)
    assert passes("--renew")
    project.commit(900)
    assert not passes()


@pytest.mark.parametrize("compiler", ["old", "new"])
def test_renewing_cannot_absorb_small_slowdowns_one_by_one(project, compiler):
    project.commit(1020)
    assert passes("--renew")
    project.commit(1040)
    project.compiler = compiler
    assert not passes("--renew")
    assert project.git("status", "--short") == ""
    assert not passes()


def test_a_baseline_that_was_edited_hides_nothing(project):
    project.commit(1280)
    instructions.store(instructions.BASELINE, project.measure(project.root))
    project.commit()
    assert not passes()
    project.compiler = "new"
    assert not passes()
    assert project.recounted == [1000]


def test_another_compiler_has_both_revisions_counted_until_it_is_renewed(project):
    project.commit(800)
    assert passes("--renew")
    project.commit()
    project.commit(900)
    project.compiler = "new"
    assert not passes()
    assert project.recounted == [1000, 800]
    assert passes("--renew")
    assert instructions.stored_release()["counted"]["counts"][KERNEL] == 1000
    project.recounted.clear()
    assert passes() and project.recounted == []


@pytest.mark.parametrize("how", ["shallow", "exported"])
@pytest.mark.parametrize("cost", [1001, 1280])
def test_without_history_only_stored_counts_will_do(project, how, cost):
    project.commit(cost)
    project.lose_history(how)
    assert passes() == (cost == 1001)
    project.compiler = "new"
    for arguments in ([], ["--renew"]):
        with pytest.raises(SystemExit, match="needs the history"):
            passes(*arguments)


def test_a_revision_is_not_compared_with_itself(project):
    project.commit(1280)
    with pytest.raises(SystemExit, match="with itself"):
        passes("--against", "HEAD")
    assert not passes("--against", "HEAD~")
    (project.root / "costs").write_text(json.dumps({KERNEL: 1100, "other": 500}))
    assert passes("--against", "HEAD")


def test_an_exception_holds_for_its_counts_and_up_to_its_bound(project):
    project.accept(20, name="other")
    project.commit(1190)
    assert not passes("--renew")
    project.accept(20)
    assert passes("--renew") and passes()
    project.commit(1210)
    assert not passes("--renew") and not passes()


def test_the_exceptions_are_few_and_have_reasons_and_counts(project):
    project.accept(20, name="nonesuch")
    assert not passes()
    for faulty, message in [({"reason": " "}, "no reason"), ({"times": 9}, "at most")]:
        project.accept(20, **faulty)
        with pytest.raises(SystemExit, match=message):
            passes()
    (project.root / instructions.EXCEPTIONS).write_text('[[slowdown]]\ncounts = ["other"]\n')
    with pytest.raises(SystemExit, match="a percent and a reason"):
        passes()


def test_a_count_can_be_added_by_renewing_but_not_dropped(project):
    (project.root / "costs").write_text(json.dumps({KERNEL: 1000, "other": 500, "added": 9}))
    assert not passes()
    assert passes("--renew") and passes()
    (project.root / "costs").write_text(json.dumps({"other": 500, "added": 9}))
    assert not passes("--renew")


def test_a_new_release_has_a_later_number_and_passes_against_the_last(project):
    project.commit(1280)
    with pytest.raises(SystemExit, match="not after 1.9.0"):
        passes("--release", "HEAD")
    project.commit(number="1.10.0")
    assert not passes("--release", "HEAD")
    assert project.git("status", "--short") == ""
    project.accept(30)
    assert passes("--release", "HEAD")
    assert instructions.stored_release()["revision"] == project.git("rev-parse", "HEAD")
    with pytest.raises(SystemExit, match="remove the slowdowns against 1.9.0"):
        passes()


def test_nothing_to_compare_is_no_pass():
    counts = {"version": 1, "setup": {}, "counts": {KERNEL: 1000}}
    assert comparing.compare({**counts, "counts": {}}, counts).faults


def test_the_committed_counts_spare_ci_from_counting_again():
    release = instructions.stored_release()
    baseline = json.loads((counting.ROOT / instructions.BASELINE).read_text())
    assert baseline["setup"] == release["counted"]["setup"]
    assert baseline["setup"]["inputs"] == counting.inputs_digest()
    exceptions = comparing.read_exceptions(counting.ROOT / instructions.EXCEPTIONS, release["number"])
    assert comparing.compare(release["counted"], baseline, exceptions).faults == []
