"""The example that starts from a noisy signal."""

import importlib
import json
import subprocess
import sys

import ncsa
import numpy as np
import pytest
from conftest import REPOSITORY, StoredFrame

FOLDER = REPOSITORY / "samples" / "python"
sys.path.insert(0, str(FOLDER))
modem, links = importlib.import_module("modem"), importlib.import_module("links")


def run(options):
    report = subprocess.check_output([sys.executable, FOLDER / "receiver.py", "--frames", "1", "--format", "json", *options])
    points = {point["decoder"]: point for point in json.loads(report)["points"]}
    assert not any(point["wrong"] for point in points.values())
    return points


def first_tries_at(snr_db):
    rng = np.random.default_rng(3)
    data = rng.integers(0, 256, (40, links.DATA_BYTES), np.uint8)
    sent = np.array([list(links.Told.send(data[user], user, 1, 1, rng)[0]) for user in range(40)], np.uint8)
    senders = [np.sort(rng.choice(40, slot % 7, replace=False)) for slot in range(70)]
    link = links.Told(modem.transmit(sent, senders, snr_db, False, rng), senders)
    links.receive(link, strongest=4, xors=True, retries=False)
    return sent, [(line["users"], equation) for line in link.first_tries for equation in line["equations"]]


def test_viterbi_corrects_what_the_code_promises_and_knows_its_margin():
    sent = np.random.default_rng(1).integers(0, 256, (50, 16), np.uint8)
    llrs = modem.modulate(sent).astype(np.float32)
    assert set(modem.viterbi(llrs)[1]) == {7}  # the free distance
    for row in llrs:
        row[np.random.default_rng(2).choice(len(row), 3, replace=False)] *= -1
    assert np.array_equal(modem.viterbi(llrs)[0], sent)


def test_every_equation_is_true_and_some_are_xors_or_from_crowded_slots():
    sent, equations = first_tries_at(12)
    assert {sum(each["coefficients"]) for _, each in equations} == {1, 2, 3, 4}
    assert {len(users) for users, _ in equations} == {1, 2, 3, 4, 5, 6}
    for users, each in equations:
        assert each["payload"] == np.bitwise_xor.reduce(sent[np.compress(each["coefficients"], users)]).tobytes().hex()


def test_noise_gives_no_equation():
    assert first_tries_at(-30)[1] == []


@pytest.mark.parametrize("flags", [[], ["--anonymous"]])
def test_closing_the_loop_carries_far_more(flags):
    points = run(["--slots", "100", "--load", "2.6", *flags])
    assert points["batched"]["throughput"] < 2
    assert points["cancellation, XORs"]["throughput"] >= max(2.3, points["cancellation"]["throughput"])


def test_the_saved_frame_decodes_to_what_was_reported(tmp_path):
    path = tmp_path / "frame.jsonl"
    points = run(["--load", "1.6", "--degrees", "0.5x^2+0.5x^3", "--slots", "150", "--no-retry", "--save", path])
    lost = [points[name]["lost"] for name in ("slotted ALOHA", "peeling", "batched", "inactivation")]
    assert lost == sorted(lost, reverse=True)
    assert lost[0] > lost[-1]

    frame = StoredFrame.parse(path.read_text())
    assert len(frame.slots) == 150
    assert len(ncsa.Stream(16).add_slots(frame.as_batch()).users) == 240 - points["batched"]["lost"]
