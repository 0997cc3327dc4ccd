import json
import random
from collections import Counter

import ncsa
import numpy as np
import pytest
from conftest import stored


@pytest.mark.parametrize("vector", json.loads(stored("**/tags.json")[0].read_text()))
def test_sealing_gives_the_stored_answers(vector):
    packet, drawn = ncsa.seal(bytes.fromhex(vector["body"]), vector["copies"], vector["start"], positions=vector["positions"])
    assert (packet.hex(), drawn) == (vector["packet"], vector["drawn"])


@pytest.mark.parametrize("degrees", ["0.25x^2+0.75x^5", {2: 0.25, 5: 0.75}])
@pytest.mark.parametrize("generator", [random.Random, np.random.default_rng])
def test_copies_are_drawn_from_a_distribution(degrees, generator):
    rng = generator(1)
    counts = Counter(len(ncsa.seal(b"x", degrees, positions=9, rng=rng)[1]) for _ in range(1000))
    assert counts.keys() == {2, 5}
    assert 200 < counts[2] < 300


@pytest.mark.parametrize("path", stored("**/anonymous-*.jsonl"), ids=lambda path: path.stem)
def test_the_receiver_gives_the_stored_answers(path):
    got, frame = [], -1
    for line in map(json.loads, path.read_text().splitlines()):
        if "format" in line:
            frame += 1
            stream = ncsa.AnonymousStream(line["packetBytes"], slots=line.get("slotCount"), span=line.get("span"))
            continue
        payloads = [bytes.fromhex(each) for each in line["payloads"]]
        stream.skip_slots(line.get("slot", stream.next_slot) - stream.next_slot)
        events = stream.add_payloads(line["retryOf"], payloads) if "retryOf" in line else stream.add_slot(payloads)
        for body, copies, slot in zip(events.bodies, events.copies, events.slots, strict=True):
            got.append({"frame": frame, "body": body.hex(), "copies": copies.tolist(), "slot": slot})
    expected = json.loads(path.with_suffix(".expected.json").read_text())["packets"]
    assert sorted([each[key] for key in expected[0]] for each in got) == sorted([*each.values()] for each in expected)


def test_a_batch_recovers_what_slots_do_and_retries_are_reported():
    bodies = [user.to_bytes(2, "little") for user in range(300)]
    sums = np.zeros((500, 10), np.uint8)
    for body in bodies:
        packet, slots = ncsa.seal(body, positions=500)
        sums[slots] ^= np.frombuffer(packet, np.uint8)

    stream, singly = ncsa.AnonymousStream(10, slots=500), []
    for payload in sums:
        events = stream.add_slot([payload])
        singly += events.bodies
        for slot in events.retry_slots:
            known = stream.known(slot).packets
            assert 0 < len(known) == sum(packet[8:].tobytes() in singly for packet in known)
    stream.reset()
    assert sorted(stream.add_slots(range(501), sums).bodies) == sorted(singly) == sorted(bodies)
    assert stream.finish().unexplained == 0


def test_bad_input_is_refused_and_the_stream_goes_on():
    stream = ncsa.AnonymousStream(9, slots=1)
    for attempt, message in [
        (lambda: ncsa.seal(b"", positions=9), "at least one byte"),
        (lambda: ncsa.seal(b"x", 3, positions=2), "more copies"),
        (lambda: ncsa.seal(b"x", "x^300", positions=999), "255"),
        (lambda: ncsa.AnonymousStream(8, slots=5), "8"),
        (lambda: ncsa.AnonymousStream(9), "either"),
        (lambda: ncsa.AnonymousStream(9, span=65_537), "65536"),
        (lambda: ncsa.AnonymousStream(9, span=10, window=9), "shorter"),
        (lambda: stream.add_slot([b"short"]), "rows of 5 bytes"),
        (lambda: stream.add_slot(np.zeros(9)), "must be"),
        (lambda: stream.add_payloads(0, [bytes(9)]), "Slot 0"),
    ]:
        with pytest.raises(ValueError, match=message):
            attempt()
    assert stream.add_slot([ncsa.seal(b"x", 1, positions=1)[0]]).bodies == [b"x"]
