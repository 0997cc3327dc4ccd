import json

import ncsa
import pytest
from conftest import stored


def replay(stream, lines):
    """Gives the events of each line, and holds `known` against the packets delivered so far."""
    slots, delivered = [], {}
    for line in lines:
        equations = (
            [each["coefficients"] for each in line["equations"]],
            [bytes.fromhex(each["payload"]) for each in line["equations"]],
        )
        if "retryOf" in line:
            events = stream.add_equations(line["retryOf"], *equations)
        else:
            slots.append(line["users"])
            events = stream.add_slot(line["users"], *equations)
        delivered |= dict(zip(events.users.tolist(), events.packets.tolist(), strict=True))
        for slot in events.retry_slots:
            known = stream.known(slot)
            assert {*known.users.tolist()} < {*slots[slot]}
            assert known.packets.tolist() == [delivered[user] for user in known.users.tolist()] != []
        yield events


@pytest.mark.parametrize("path", stored("retry/retry-*.jsonl"), ids=lambda path: path.stem)
def test_retries_give_the_stored_answers(path):
    header, *lines = map(json.loads, path.read_text().splitlines())
    expected = json.loads(path.with_suffix(".expected.json").read_text())
    stream = ncsa.WindowStream(header["packetBytes"], field=header["field"], window=expected["window"], retries=True)
    events = list(replay(stream, lines))
    assert [each.retry_slots.tolist() for each in events] == expected["worthRetrying"]
    events.append(stream.finish())
    assert sum(len(each.lost_users) for each in events) == expected["lost"]
    got = [
        (int(slot), int(user), packet.tobytes().hex())
        for each in events
        for slot, user, packet in zip(each.slots, each.users, each.packets, strict=True)
    ]
    assert sorted(got) == sorted((each["slot"], each["user"], each["payload"]) for each in expected["deliveries"])


@pytest.fixture(params=[ncsa.Stream, lambda *bytes, **options: ncsa.WindowStream(*bytes, window=10**4, **options)])
def stream(request):
    return request.param(1, retries=True)


def test_a_retry_joins_its_slot_and_bad_ones_do_no_harm(stream):
    stream.add_slot([1, 2, 3], [[0, 1, 1]], [[2 ^ 3]])
    stream.skip_slots(1000)
    assert stream.add_slot([1], [[1]], [[1]]).retry_slots.tolist() == [0]
    assert (stream.next_slot, stream.known(0).users.tolist(), stream.known(500).users.tolist()) == (1002, [1], [])
    for arguments, message in [
        ((1002, [[1]], [[1]]), "Slot 1002"),
        ((-1, [[1]], [[1]]), "slot is -1"),
        ((0, [[1, 1]], [[1]]), "Slot 0"),
        ((0, [[1, 1, 0]], [[1, 2]]), "rows of 2 bytes"),
    ]:
        with pytest.raises(ValueError, match=message):
            stream.add_equations(*arguments)
    events = stream.add_equations(0, [[1, 1, 0]], [[1 ^ 2]])
    assert sorted(events.users) == sorted(events.packets[:, 0]) == [2, 3]
    stream.reset()
    assert stream.next_slot == 0


def test_a_retry_of_a_retired_slot_is_counted():
    stream = ncsa.WindowStream(1, window=2, retries=True)
    stream.add_slot([1], [], [])
    assert stream.skip_slots(2**50).lost_users.tolist() == [1]
    events = stream.add_equations(0, [[1]], [[1]])
    assert (events.users.tolist(), events.ignored_retries, stream.next_slot) == ([], 1, 2**50 + 1)


def test_retries_must_be_asked_for():
    stream = ncsa.Stream(1)
    stream.add_slot([1], [], [])
    with pytest.raises(RuntimeError, match=r"(?i)retries"):
        stream.add_equations(0, [[1]], [[1]])


def test_without_payloads_a_retry_still_needs_a_coefficient_for_each_user():
    stream = ncsa.Stream(0, retries=True)
    stream.add_slot([1, 2], [])
    with pytest.raises(ValueError, match="2 users, and its retry has 4"):
        stream.add_equations(0, [[1, 0, 0, 1]])
