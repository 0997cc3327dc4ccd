import ncsa
import numpy as np
import pytest
from conftest import StoredFrame, stored


def deliveries(events):
    return sorted(
        (int(slot), int(user), packet.tobytes().hex())
        for each in events
        for slot, user, packet in zip(each.slots, each.users, each.packets, strict=True)
    )


@pytest.mark.parametrize("path", stored("window/window-*.jsonl"), ids=lambda path: path.stem)
def test_a_window_gives_the_stored_answers_by_slot_and_by_batch(path):
    frame = StoredFrame.read(path)
    batch, expected = (
        frame.as_batch(),
        sorted((each["slot"], each["user"], each["payload"]) for each in frame.expected["deliveries"]),
    )
    with ncsa.WindowStream(frame.packet_bytes, window=frame.expected["window"], **frame.field) as stream:
        for feed in (
            lambda: [stream.add_slot(*slot) for slot in frame.slots],
            lambda: [stream.add_slots(batch[first : first + 50]) for first in range(0, len(batch), 50)],
        ):
            events = [*feed(), stream.finish()]
            assert deliveries(events) == expected
            assert sum(len(each.lost_users) for each in events) == frame.expected["lost"]
            stream.reset()


def test_a_lost_packet_is_reported_and_frees_its_id():
    start = 2**40
    stream = ncsa.WindowStream(1, window=2, first_slot=start, check=lambda user, packet: packet != b"?")
    assert stream.add_slot([7, 8], [[1, 1]], [[3]]).waiting == 2
    assert stream.add_slot([9], [[1]], [b"?"]).rejected == 1
    with pytest.raises(ValueError, match="twice"):
        stream.add_slot([7, 7], [], [])
    events = stream.add_slot([7], [[1]], [[5]])
    assert deliveries([events]) == [(start + 2, 7, "05")]
    assert (sorted(events.lost_users), events.lost_slots.tolist()) == ([7, 8], [start] * 2)
    assert stream.finish().lost_users.tolist() == [9]


def test_a_cap_delays_packets_and_loses_none():
    traffic = ncsa.generate("pnc:10", "x^3", slots=3000, load=1.4, span=100, packet_bytes=8)
    free, capped = ncsa.WindowStream(8, window=500), ncsa.WindowStream(8, window=500, max_packets_per_call=10)
    events = [capped.add_slots(traffic.batch)]
    while events[-1].backlog:
        events.append(capped.resume())
    assert max(len(each.users) for each in events) == 10
    assert deliveries(events) == deliveries([free.add_slots(traffic.batch)])
    assert all(np.array_equal(each.packets, traffic.packets[each.users]) for each in events)


def test_a_window_of_no_slots_is_refused():
    with pytest.raises(ValueError, match="window is 0"):
        ncsa.WindowStream(8, window=0)


def test_stopping_tells_open_packets_from_lost_ones():
    stream = ncsa.WindowStream(0, window=2)
    stream.add_slot([1, 2], [[1, 1]])
    stream.add_slot([3, 4], [[1, 1]])
    assert sorted(stream.skip_slots(1).lost_users) == [1, 2]
    events = stream.stop()
    assert (sorted(events.open_users), events.open_slots.tolist(), events.lost_users.tolist()) == ([3, 4], [1, 1], [])


def test_verify_reports_a_flipped_bit_and_the_window_heals():
    run = ncsa.generate("pnc:10", "x^3", slots=8000, load=1.5, span=100, packet_bytes=8)
    run.payloads[run.batch.equation_offsets[1000] : run.batch.equation_offsets[1010], 0] ^= 1
    events = ncsa.WindowStream(8, window=500, verify=True).add_slots(run.batch)
    late = events.slots > 2010
    assert 500 <= events.contradicting_slots.min() <= 1510
    assert late.sum() > 8000
    assert np.array_equal(events.packets[late], run.packets[events.users[late]])
