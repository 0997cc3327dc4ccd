import ncsa
import numpy as np
import pytest
from conftest import as_hex


def test_a_stream_gives_the_stored_answers_by_slot_and_by_batch(conformance):
    batch = conformance.as_batch()
    with ncsa.Stream(conformance.packet_bytes, **conformance.field) as stream:
        for feed in (
            lambda: [stream.add_slot(*slot) for slot in conformance.slots],
            lambda: [stream.add_slot(*slot) for slot in batch],
            lambda: [stream.add_slots(batch[first : first + 7]) for first in range(0, len(batch) + 7, 7)],
        ):
            delivered = {user: packet for each in feed() for user, packet in as_hex(each.users, each.packets).items()}
            assert delivered == conformance.packets_of("batched")
            rest = stream.finish()
            assert delivered | as_hex(rest.users, rest.packets) == conformance.packets_of("gaussian")
            stream.reset()


def test_ids_keep_all_64_bits_and_payloads_go_by_value():
    got = ncsa.Stream(4).add_slot([2**64 - 1, 1], np.eye(2), np.array([[1, 2, 3, 4], [5, 6, 7, 8]]))
    assert as_hex(got.users, got.packets) == {2**64 - 1: "01020304", 1: "05060708"}


@pytest.mark.parametrize(
    ("slot", "message"),
    [
        (([7, 7], [[1, 0]], [[1]]), "Slot 1: user 7 appears twice"),
        (([7, -1], [[1, 0]], [[1]]), r"users\[1\] is -1"),
        (([7, 2**64], [[1, 0]], [[1]]), r"users\[1\] is 18446744073709551616"),
        (([7], [[2]], [[1]]), r"coefficients\[0, 0\] is 2"),
        (([7], [[1, 0]], [[1]]), "2 columns for 1 users"),
        (([7], [[1]], [[1, 2]]), "rows of 2 bytes"),
        (([7], [[1]], None), "rows of 0 bytes"),
        (([7], [[1]], [[1], [1]]), "2 rows for 1 equations"),
        (([3, 4, 5], [], []), "limit"),
    ],
)
def test_a_bad_slot_changes_nothing(slot, message):
    stream = ncsa.Stream(1, max_users=4)
    stream.add_slot([1, 2], [[1, 1]], [[1 ^ 2]])
    with pytest.raises(ValueError, match=message):
        stream.add_slot(*slot)
    assert stream.add_slot([2], [[1]], [b"\2"]).packets.tolist() == [[2], [1]]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        (([1, 2], [0, 1], [5], [1]), "user_offsets must start with 0"),
        (([0, 2, 1], [0, 1, 1], [5], [1]), r"user_offsets\[2\] is below"),
        (([0, 1], [0, 1, 1], [5], [1]), "must have as many"),
        (([0, 2], [0, 1], [5], [1, 1]), "users has 1 entries"),
        (([0, 1], [0, 2], [5], [1]), "coefficients has 1 entries"),
    ],
)
def test_a_batch_must_agree_with_its_offsets(arrays, message):
    with pytest.raises(ValueError, match=message):
        ncsa.Batch(*arrays)


def test_a_bad_batch_names_its_slot_and_none_of_it_is_taken():
    stream, batch = ncsa.Stream(1), ncsa.Batch([0, 1, 2], [0, 1, 2], [5, 6], [1, 2], [[5], [6]])
    with pytest.raises(ValueError, match="Slot 1"):
        stream.add_slots(batch)
    assert stream.add_slots(batch[:1]).users.tolist() == [5]
    batch.users = batch.users[:1]
    with pytest.raises(ValueError, match="users has 1 entries"):
        stream.add_slots(batch)


def test_a_rejected_packet_can_still_come_from_another_slot():
    stream = ncsa.Stream(1, check=lambda user, packet: packet == bytes([user]))
    wrong, right = stream.add_slot([3], [[1]], [[9]]), stream.add_slot([3], [[1]], [[3]])
    assert (wrong.users.tolist(), wrong.rejected, right.packets.tolist()) == ([], 1, [[3]])


def test_an_exception_in_the_check_reaches_the_caller():
    stream = ncsa.Stream(1, check=lambda user, packet: 1 / user if user < 5 else stream.close())
    with pytest.raises(ZeroDivisionError):
        stream.add_slot([0], [[1]], [[1]])
    with pytest.raises(RuntimeError, match="its own Stream"):
        stream.add_slot([5], [[1]], [[1]])
    assert stream.add_slot([1], [[1]], [[1]]).users.tolist() == [1]


def test_finish_says_when_its_budget_ran_out():
    ring = ncsa.Batch([0, 3, 5, 7], [0, 1, 2, 3], [3, 4, 5, 3, 4, 4, 5], [1] * 7)
    for budget, expected in ({}, (3, "finished")), ({"max_dense_bytes": 1}, (0, "inactivation limit")):
        stream = ncsa.Stream(0, **budget)
        assert stream.add_slots(ring).waiting == 3
        events = stream.finish()
        assert (len(events.users), events.stop_reason) == expected

    frame = ncsa.generate("pnc:10", "x^3", users=3000, load=1.8, packet_bytes=0)
    stream = ncsa.Stream(0, max_inactivated=2)
    stream.add_slots(frame.batch)
    assert stream.finish().stop_reason == "inactivation limit"
