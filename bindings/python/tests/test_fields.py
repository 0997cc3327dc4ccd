"""Symbols wider than a byte, and the arrays of the `galois` package, which bring their own field."""

import ncsa
import numpy as np
import pytest
from ncsa._fields import USUAL_POLYNOMIALS

MATRIX = np.array([[1, 1], [0, 1]])


@pytest.fixture(scope="module")
def field_of():
    galois = pytest.importorskip("galois")
    return lambda order, **options: galois.GF(order, compile="python-calculate", **options)


@pytest.mark.parametrize(("field", "dtype"), [(2**16, np.uint16), (2**16, ">u4"), (2**32, np.uint32)])
@pytest.mark.parametrize("largest", [200, 60_000])
def test_wide_unsigned_payloads_are_symbols_whatever_their_values(field, dtype, largest):
    sent = np.array([[1, largest // 2, 3], [4, 5, 6]])
    payloads = np.array([2 * sent[0] ^ sent[1], sent[1]], dtype)
    result = ncsa.decode([[2, 1], [0, 1]], payloads, field=field)
    assert result.packets.tolist() == sent.tolist()
    assert 256**result.packets.itemsize == field

    stream = ncsa.Stream(3 * result.packets.itemsize, field=field)
    batch = ncsa.Batch([0, 2], [0, 2], [0, 1], [2, 1, 0, 1], payloads)
    for add in lambda: stream.add_slots(batch), lambda: stream.add_slot(*batch[0]):
        stream.reset()
        events = add()
        assert events.packets.tolist() == sent[events.users].tolist() != []


def test_other_types_stay_bytes_and_the_error_says_what_to_use():
    assert ncsa.decode([[1]], [[1, 2]], field=2**16).packets.tobytes() == b"\1\2"
    with pytest.raises(ValueError, match="array of uint16"):
        ncsa.decode([[1]], [[1, 300]], field=2**16)


@pytest.mark.parametrize("order", USUAL_POLYNOMIALS)
def test_the_usual_polynomials_are_the_librarys(order):
    assert ncsa.generate("xor", "x", users=1, slots=1, field=order).polynomial == USUAL_POLYNOMIALS[order]


@pytest.mark.parametrize("order", [2, 3, 16, 64, 128, 251, 256, 2**16, 2**32])
def test_galois_arrays_are_decoded_in_their_own_field(field_of, order):
    field = field_of(order)
    matrix = field(np.triu(np.asarray(field.Random((4, 4), low=1, seed=1))))
    sent = field.Random((4, 3), seed=2)
    payloads = (matrix[:, :, None] * sent).sum(axis=1)
    for arguments in (matrix, payloads), (list(matrix), list(payloads)), (np.asarray(matrix), payloads):
        assert ncsa.decode(*arguments).packets.tolist() == sent.tolist()
    assert ncsa.decode(matrix, payloads[:, 0], field=order).packets.tolist() == sent[:, 0].tolist()
    assert ncsa.decode_frames([matrix] * 2, [payloads] * 2)[1].packets.tolist() == sent.tolist()

    stream = ncsa.Stream(3 * ncsa.decode(matrix, payloads).packets.itemsize, field=field)
    batch = ncsa.Batch([0, 4], [0, 4], range(4), matrix.reshape(-1), payloads)
    for add in lambda: stream.add_slot(range(4), matrix, payloads), lambda: stream.add_slots(batch[:1]):
        stream.reset()
        events = add()
        assert events.packets[np.argsort(events.users)].tolist() == sent.tolist()


def test_fields_that_disagree_are_refused(field_of):
    gf3, gf64 = field_of(3), field_of(64)
    batch = ncsa.Batch([0, 2], [0, 2], [0, 1], gf64(MATRIX).reshape(-1))
    for attempt, message in [
        (lambda: ncsa.decode(gf3(MATRIX), field=2), r"field is 2, but matrix is over GF\(3\)"),
        (lambda: ncsa.decode(gf64(MATRIX), polynomial=0x43), "polynomial is 0x43, but .* 0x5b"),
        (lambda: ncsa.decode(gf3(MATRIX), gf64(MATRIX)), r"payloads is over GF\(64\).* matrix is over GF\(3\)"),
        (lambda: ncsa.decode(gf3(MATRIX), field=gf64), "but field is over"),
        (lambda: ncsa.decode([gf3([1, 1]), gf64([0, 1])]), "is over"),
        (lambda: ncsa.decode(field_of(9)(MATRIX)), "order 9"),
        (lambda: ncsa.decode_frames([gf3(MATRIX), gf64(MATRIX)]), "Frame 1: It is over"),
        (lambda: ncsa.Stream(0).add_slot([0, 1], gf3(MATRIX)), r"the stream is over GF\(2\)"),
        (lambda: ncsa.WindowStream(0, window=5, field=64).add_slots(batch[:1]), "0x5b, but .* 0x43"),
        (lambda: ncsa.Stream(0, field=64).add_slot(*batch[0]), "0x5b, but .* 0x43"),
    ]:
        with pytest.raises(ValueError, match=message):
            attempt()
