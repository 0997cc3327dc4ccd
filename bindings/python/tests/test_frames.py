"""Many frames in one call must give what a loop over them gives."""

import dataclasses
import warnings

import ncsa
import numpy as np
import pytest
from ncsa import _stacks


def frames_of(count, **options):
    frames = [ncsa.generate("pnc:10", "x^3", users=20 + 7 * (i % 9), load=1.5, frame=i, **options) for i in range(count)]
    return [each.matrix for each in frames], [each.payloads for each in frames], [each.slots for each in frames]


def assert_like_a_loop(arguments, **options):
    results = ncsa.decode_frames(*arguments, **options)
    looped = [ncsa.decode(*frame, **options) for frame in zip(*arguments, strict=True)]
    for got, expected in zip(results, looped, strict=True):
        for field in dataclasses.fields(ncsa.Result):
            assert np.array_equal(getattr(got, field.name), getattr(expected, field.name)), field.name
    assert results.lost.tolist() == [np.count_nonzero(~each.recovered) for each in looped]
    assert np.array_equal(results.packets, np.concatenate([each.packets for each in looped]))
    return results


@pytest.fixture(autouse=True)
def small_stacks(monkeypatch):
    monkeypatch.setattr(_stacks, "_STACK_BYTES", 50_000)


@pytest.mark.parametrize("options", [{}, {"decoder": "inactivation"}, {"verify": True}, {"repair": True}, {"check": "crc32"}])
def test_results_are_those_of_a_loop(options):
    arguments = frames_of(60)
    for payloads in arguments[1][::7]:
        payloads[3, 0] ^= 1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        results = assert_like_a_loop(arguments, **options)
    for option, found in ("verify", "contradicting_slots"), ("repair", "suspect_slots"), ("check", "rejected_users"):
        assert option not in options or any(len(getattr(each, found)) for each in results)


def test_plain_frames_are_not_converted_one_by_one(monkeypatch):
    monkeypatch.setattr(_stacks, "_STACK_BYTES", 10**9)
    monkeypatch.delattr(_stacks.Frames, "convert")
    assert len(ncsa.decode_frames(*frames_of(20))) == 20


def test_frames_may_come_in_any_form_and_without_payloads_or_slots():
    matrices, payloads, slots = frames_of(60)
    assert_like_a_loop([matrices])
    assert_like_a_loop([matrices, [each[:, 0] for each in payloads]])
    assert_like_a_loop([matrices, payloads, slots], check=lambda user, _: user != 3)
    assert_like_a_loop([matrices, [np.asfortranarray(each) for each in payloads]])
    assert_like_a_loop([[each * 1.0 for each in matrices], [each.astype(np.int64) for each in payloads]])
    payloads[10].flags.writeable = False
    matrices[5], matrices[25], payloads[40] = matrices[5].toarray().tolist(), matrices[25].tocoo(), payloads[40] * 1.0
    slots[55] = slots[55] * 10**12
    assert_like_a_loop([matrices, payloads, slots])
    assert len(ncsa.decode_frames(np.ones((4, 1, 1)), iter(np.ones((4, 1, 2))))[1:]) == 3
    assert ncsa.decode_frames([]).lost.tolist() == []


def test_wide_symbols():
    matrices, payloads, slots = frames_of(20, field=2**16)
    results = assert_like_a_loop([matrices, [each.view(np.uint16) for each in payloads], slots], field=2**16)
    assert results.packets.dtype == np.uint16


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda matrices, *_: matrices[31].indices.put(0, 999), "Frame 31: Row 0: there is no column 999"),
        (lambda matrices, *_: matrices[31].indptr.put(-1, 10**6), "Frame 31: matrix.indptr"),
        (lambda matrices, *_: matrices[31].data.put(0, 2), r"Frame 31: matrix\[0, \d+\] is 2"),
        (lambda matrices, *_: matrices.insert(31, np.ones(3)) or matrices.pop(), "Frame 31: matrix must be"),
        (lambda _, payloads, __: payloads.insert(31, payloads.pop(32)), r"Frame 31: payloads has \d+ rows"),
        (lambda _, payloads, __: payloads.insert(31, payloads.pop(31)[:, :5]), "Frame 31: Its payloads differ"),
        (lambda _, __, slots: slots[31].put(0, -1), r"Frame 31: slots\[0\] is -1"),
        (lambda _, __, slots: slots.pop(), "slots has 39 frames"),
    ],
)
def test_a_bad_frame_is_named(spoil, message):
    arguments = frames_of(40)
    spoil(*arguments)
    with pytest.raises(ValueError, match=message):
        ncsa.decode_frames(*arguments)
