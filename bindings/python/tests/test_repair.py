import ncsa
import numpy as np
import pytest
from conftest import DATA, StoredFrame, as_hex, stored


@pytest.mark.parametrize("decoder", ["batched", "inactivation"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_repair_gives_the_stored_answers(decoder, shuffled):
    frame = StoredFrame.read(DATA / "repair" / "repair-gf2.jsonl")
    ids, (matrix, payloads, slots) = frame.as_matrix()
    suspects = [np.searchsorted(slots, slot) + equation for slot, equation in frame.expected["suspects"]]
    order = np.random.default_rng(1).permutation(len(slots)) if shuffled else np.arange(len(slots))

    result = ncsa.decode(matrix[order], payloads[order], slots[order], decoder=decoder, repair=True)
    assert sorted(order[result.suspects]) == suspects
    users = np.array(ids)[result.recovered]
    assert as_hex(users, result.packets[result.recovered]) == frame.packets_of("batched" if decoder == "batched" else "gaussian")
    assert not result.repair_failed
    assert 0 < result.confirmed.sum() == (result.confirmed & result.recovered).sum()


def spoilt(errors, packet_bytes):
    traffic = ncsa.generate("pnc:10", "x^3", users=2000, load=1.3, packet_bytes=packet_bytes)
    rng, payloads = np.random.default_rng(4), traffic.payloads.copy()
    payloads[rng.choice(len(payloads), errors, replace=False)] ^= rng.integers(1, 256, (errors, packet_bytes), np.uint8)
    return traffic.packets, (traffic.matrix, payloads, traffic.slots)


def test_a_failed_repair_says_so():
    _, frame = spoilt(errors=200, packet_bytes=1)
    with pytest.warns(RuntimeWarning, match="Repair failed"):
        result = ncsa.decode(*frame, repair=True)
    assert result.repair_failed
    assert not result.confirmed.any()
    assert not result.packets[~result.recovered].any()


def test_a_packet_check_keeps_wrong_packets_out():
    sent, frame = spoilt(errors=10, packet_bytes=8)
    unchecked = ncsa.decode(*frame)
    assert (unchecked.suspects, unchecked.confirmed) == (None, None)
    assert (unchecked.packets != sent)[unchecked.recovered].any()

    result = ncsa.decode(*frame, check=lambda user, packet: packet == sent[user].tobytes())
    assert result.rejected > 0
    assert result.recovered.mean() > 0.99
    assert np.array_equal(result.packets, sent * result.recovered[:, None])
    with pytest.raises(ZeroDivisionError):
        ncsa.decode(*frame, check=lambda user, packet: 1 / 0)


@pytest.mark.parametrize("path", stored("**/misheard-*.jsonl"), ids=lambda path: path.stem)
@pytest.mark.parametrize("scale", [1, 10**12])
def test_repair_names_the_slots_that_were_misheard(path, scale):
    frame = StoredFrame.read(path)
    _, (matrix, payloads, slots) = frame.as_matrix()
    result = ncsa.decode(matrix, payloads, slots * scale, repair=True)
    assert result.suspect_slots.tolist() == [slot * scale for slot in frame.expected["wrongSlots"]]
