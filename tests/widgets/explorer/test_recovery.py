import json
import os

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.widgets.explorer._same_data import fingerprint
from tests.widgets import awkward


@pytest.fixture(scope="module")
def result():
    return dw.analyze(awkward.planted())


@pytest.fixture
def explore(result):
    """Opens an explorer, by default of `result`."""
    made = []

    def opened(data=result, **options):
        made.append(dw.explore(data, **options))
        return made[-1]

    yield opened
    assert not any(explorer.error for explorer in made)
    for explorer in made:
        explorer.close()


def offered(explorer):
    return explorer._chrome.question.rpartition(": ")[2]


def test_work_is_unsaved_until_it_is_saved_or_undone(explore, tmp_path, recovery_folder):
    explorer = explore()
    explorer.state.update(focus=4, quantile=0.9)
    assert not explorer.unsaved
    assert not recovery_folder.exists()
    explorer.state.judge(3, "keep")
    assert explorer.unsaved
    explorer.state.undo_verdict()
    assert not explorer.unsaved
    explorer.state.ranges = [("ignore", 1040, 1048)]
    with pytest.raises(FileNotFoundError):
        explorer.save(tmp_path / "nowhere" / "a.dow")
    assert explorer.unsaved
    explorer.save(tmp_path / "a.dow")
    assert not explorer.unsaved
    assert not explore(tmp_path / "a.dow").unsaved
    assert not list(recovery_folder.iterdir())


def test_it_is_offered_for_the_same_data_and_applied_only_when_asked(explore):
    first = explore()
    first.state.update(quantile=0.9, ranges=[("only", 1000, np.inf)])
    first.state.judge([3, 7], "reject", note="λ <b>")
    other = awkward.planted()
    other.values[41, 5] += 1e-9
    assert not offered(explore(other))
    second = explore(awkward.planted(), measure="sdo")
    assert offered(second) == "2 verdicts or notes and 1 range."
    assert (second.state.verdicts, second.state.ranges, second.unsaved) == ((), (), False)
    second.restore()
    for name in ("verdicts", "ranges", "quantile"):
        assert getattr(second.state, name) == getattr(first.state, name)
    assert offered(explore()) == "2 verdicts or notes and 1 range."
    with pytest.raises(ValueError, match="No unsaved work"):
        second.restore()
    second.state.undo_verdict()
    assert second.state.verdicts == ()


def test_it_is_offered_for_the_same_file_under_other_preprocessing(explore, tmp_path):
    path = tmp_path / "two.npz"
    np.savez(path, a=awkward.curves(), b=awkward.curves(seed=1))
    explore(path, variable="a").state.judge(3, "reject")
    assert offered(explore(path, variable="a", snv=True)) == "1 verdict or note."
    assert not offered(explore(path, variable="b"))
    np.savez_compressed(path, a=awkward.curves(seed=2))
    assert not offered(explore(path, variable="a"))


def test_new_work_neither_overwrites_the_copy_nor_is_overwritten_by_it(explore, tmp_path):
    explore().state.judge([3, 7], "reject")
    second = explore()
    second.state.judge([7, 9], "keep")
    second.save(tmp_path / "second.dow")
    assert offered(explore()) == "2 verdicts or notes."
    second.restore()
    assert second.state.verdicts == ((3, "reject", ""), (7, "keep", ""), (9, "keep", ""))


def test_changes_to_a_saved_review_come_back_over_it(explore, result, tmp_path):
    result.with_review(verdicts=[(1, "reject"), (2, "reject"), (4, "keep")]).save(
        tmp_path / "a.dow"
    )
    first = explore(tmp_path / "a.dow")
    first.state.judge(1, "")
    first.state.judge(2, "keep")
    second = explore(tmp_path / "a.dow")
    second.restore()
    assert second.state.verdicts == ((2, "keep", ""), (4, "keep", ""))


def test_the_copy_holds_all_rounds_of_reruns(explore):
    first = explore()
    for index, note in ((3, "first"), (6, "second")):
        first.state.judge(index, "reject", note=note)
        first.rerun()
    first.state.judge(15, "keep")
    assert first.unsaved
    second, third = explore(), explore()
    second.restore()
    assert second.state.verdicts == (
        (3, "reject", "first"),
        (7, "reject", "second"),
        (17, "keep", ""),
    )
    third.state.judge(0, "reject")
    third.rerun()
    third.restore()
    assert [third.analysis.labels[i] for i, *_ in third.state.verdicts] == ["s3", "s7", "s17"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:20],
        lambda text: "[]",
        lambda text: text.replace("[3,", "[60,"),
        lambda text: text.replace("reject", "perhaps"),
        lambda text: json.dumps(json.loads(text) | {"ranges": [["ignore", 0, 1e9]]}),
    ],
)
def test_a_damaged_copy_is_passed_over(explore, recovery_folder, damage):
    explore().state.judge(3, "reject")
    (path,) = recovery_folder.iterdir()
    path.write_text(damage(path.read_text()))
    assert not offered(explore())


def test_an_unusable_folder_is_said_and_stops_nothing(explore, recovery_folder, tmp_path):
    recovery_folder.write_text("a file in its place")
    explorer = explore()
    explorer.state.judge(3, "reject")
    assert "Unsaved, no recovery copy" in [c.get("text") for c in explorer._chrome.controls]
    explorer.save(tmp_path / "a.dow")
    assert not explorer.unsaved


def test_old_copies_are_cleared_out_and_other_files_stay(explore, recovery_folder):
    explore().state.judge(3, "reject")
    (old,) = recovery_folder.iterdir()
    (other := recovery_folder / "my-own.json").touch()
    for path in (old, other):
        os.utime(path, (0, 0))
    explore(awkward.curves()).state.judge(1, "keep")
    assert (old.exists(), other.exists()) == (False, True)


def test_large_data_is_known_by_a_small_sample_wherever_it_is_stored():
    class Stored:
        shape, dtype, read = (500, 400, 400, 400), np.dtype("f4"), 0

        def __getitem__(self, box):
            part = np.broadcast_to(np.float32(1), self.shape)[box]
            self.read += part.size
            return part

    stored = Stored()
    in_memory = np.broadcast_to(np.float32(1), stored.shape)
    assert fingerprint(dw.Dataset(stored)) == fingerprint(dw.Dataset(in_memory))
    assert 0 < stored.read < 200_000
    values = np.random.default_rng(0).normal(size=(2, 3000, 1000))
    assert fingerprint(dw.Dataset(values[0])) != fingerprint(dw.Dataset(values[1]))


def test_verdicts_and_notes_are_restored_each_on_their_own(explore):
    explore().state.judge([3, 7, 9], "reject", note="cracked")
    second = explore()
    second.state.judge(3, "reject")
    second.state.judge(7, note="lot 4")
    second.state.judge(9, "keep", note="cracked, but fine")
    second.restore()
    assert second.state.verdicts == (
        (3, "reject", "cracked"),
        (7, "reject", "cracked; lot 4"),
        (9, "keep", "cracked, but fine"),
    )


def test_a_copy_with_a_note_on_one_since_removed_is_not_deleted(explore, recovery_folder):
    explore().state.judge([3, 7], "reject", note="cracked")
    (path,) = recovery_folder.iterdir()
    second = explore()
    second.state.judge(3, "reject")
    second.rerun()
    assert offered(second) == "1 verdict or note."
    second.restore()
    assert second.state.verdicts == ((6, "reject", "cracked"),)
    assert not offered(second)
    assert path.exists()


def test_the_last_quantile_and_rule_come_back(explore):
    first = explore()
    first.state.judge(3, "reject")
    first.state.update(quantile=0.9, rule="checks")
    second = explore()
    second.restore()
    assert (second.state.quantile, second.rule) == (0.9, "checks")


def test_work_that_went_on_after_the_offer_is_not_lost(explore, tmp_path):
    first = explore()
    first.state.judge(3, "reject")
    second, third = explore(), explore()
    first.state.judge(7, "reject")
    third.state.judge(3, "reject")
    third.save(tmp_path / "third.dow")
    second.restore()
    assert second.state.verdicts == ((3, "reject", ""), (7, "reject", ""))


def test_verdicts_follow_their_files_when_the_folder_changes(explore, tmp_path, recovery_folder):
    def measure(folder, *names):
        (tmp_path / folder).mkdir(exist_ok=True)
        for name in names:
            np.savetxt(tmp_path / folder / f"{name}.txt", np.c_[np.arange(30), random.random(30)])
        return tmp_path / folder

    random = np.random.default_rng(0)
    first = explore(folder := measure("one", *"cdefghij"))
    for index in (1, 3, 5, 7):
        first.state.judge(index, "reject", note=first.analysis.labels[index])
    (path,) = recovery_folder.iterdir()
    assert offered(explore(folder, snv=True)) == "4 verdicts or notes."
    assert not offered(explore(measure("two", *"cdefghij")))
    (folder / "h.txt").unlink()
    second = explore(measure("one", "a", "b", "f"))
    second.restore()
    assert second.state.verdicts == ((3, "reject", "d"), (8, "reject", "j"))
    assert [second.analysis.labels[index] for index in (3, 8)] == ["d", "j"]
    assert path.exists()
