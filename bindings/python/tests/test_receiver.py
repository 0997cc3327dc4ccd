"""The example that starts from a noisy signal."""

import json
import runpy
import subprocess
import sys
from types import SimpleNamespace

import ncsa
import numpy as np
from conftest import REPOSITORY, StoredFrame

PATH = REPOSITORY / "samples" / "python" / "receiver.py"
receiver = SimpleNamespace(**runpy.run_path(str(PATH)))


def equations_at(snr_db):
    rng = np.random.default_rng(3)
    sent = receiver.make_packets(100, rng)
    return sent, receiver.receive(receiver.transmit(sent, np.full(100, 2), 100, snr_db, rng), 100, max_collision=4)


def test_viterbi_corrects_what_the_code_promises():
    sent = receiver.make_packets(50, np.random.default_rng(1))
    llrs = receiver.modulate(sent).astype(np.float32)
    for row in llrs:
        row[np.random.default_rng(2).choice(len(row), 3, replace=False)] *= -1  # The free distance is 7.
    assert np.array_equal(receiver.viterbi(llrs), sent)


def test_every_equation_is_true_and_some_are_xors():
    sent, equations = equations_at(10)
    assert {len(each.users) for each in equations} == {1, 2, 3, 4}
    for each in equations:
        assert np.array_equal(each.payload, np.bitwise_xor.reduce(sent[each.users]))


def test_noise_gives_no_equation():
    assert equations_at(-30)[1] == []


def test_the_saved_frame_decodes_to_what_was_reported(tmp_path):
    options = ["--load", "1.6", "--degrees", "0.5x^2+0.5x^3", "--slots", "150", "--frames", "1", "--format", "json"]
    report = subprocess.check_output([sys.executable, PATH, *options, "--save", tmp_path / "frame.jsonl"])
    points = {point["decoder"]: point for point in json.loads(report)["points"]}
    lost = [points[name]["lost"] for name in ("slotted ALOHA", "peeling", "batched", "inactivation")]
    assert lost == sorted(lost, reverse=True)
    assert lost[0] > lost[-1]
    assert not any(point["wrong"] for point in points.values())

    frame = StoredFrame.parse((tmp_path / "frame.jsonl").read_text())
    assert len(frame.slots) == 150
    assert len(ncsa.Stream(16).add_slots(frame.as_batch()).users) == 240 - points["batched"]["lost"]
