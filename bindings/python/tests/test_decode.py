import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import ncsa
import numpy as np
import pytest
from conftest import REPOSITORY, as_hex
from scipy import io, sparse

ANSWERS = {
    "batched": "batched",
    "peeling": "peeling",
    "inactivation": "gaussian",
    "gaussian": "gaussian",
    "reference": "batched",
}

# Peeling finds user 0, batched BP also user 1, and elimination all five.
MATRIX = np.array([[1, 0, 0, 0, 0], [1, 0, 1, 1, 0], [0, 1, 1, 1, 0], [0, 0, 1, 1, 1], [0, 0, 0, 1, 1]])
SLOTS = np.array([0, 1, 1, 3, 4])
SENT = np.array([[1, 10], [2, 20], [3, 30], [4, 40], [5, 50]])
PAYLOADS = np.bitwise_xor.reduce(MATRIX[:, :, None] * SENT, axis=1)
BATCHED = np.array([[1, 10], [2, 20], [0, 0], [0, 0], [0, 0]])

NUMBER_TYPES = [*np.typecodes["AllInteger"], *np.typecodes["Float"], ">i4", ">f8", object]


def assert_batched(result):
    assert result.recovered.tolist() == [True, True, False, False, False]
    assert np.array_equal(result.packets, BATCHED)
    assert (result.recovered.dtype, result.packets.dtype) == (np.bool_, np.uint8)


@pytest.mark.parametrize("decoder", ANSWERS)
@pytest.mark.parametrize("shuffled", [False, True])
def test_every_decoder_and_field_gives_the_stored_answers(conformance, decoder, shuffled):
    ids, (matrix, payloads, slots) = conformance.as_matrix()
    order = np.random.default_rng(1).permutation(len(slots)) if shuffled else np.arange(len(slots))
    result = ncsa.decode(matrix[order], payloads[order], slots=slots[order], decoder=decoder, **conformance.field)
    users = np.array(ids, np.uint64)[result.recovered]
    assert as_hex(users, result.packets[result.recovered]) == conformance.packets_of(ANSWERS[decoder])
    assert not result.packets[~result.recovered].any()


@pytest.mark.parametrize("seed", range(40))
def test_grouping_agrees_with_adding_slots_one_by_one(seed):
    """With empty rows, empty slots and unused columns, and with one decoder for matrices of all sizes."""
    rng = np.random.default_rng(seed)
    equations, users = rng.integers(1, 80, 2)
    matrix = rng.integers(1, 7, (equations, users)) * (rng.random((equations, users)) < rng.uniform(0.2, 3) / users)
    sent, slots = rng.integers(0, 7, (users, 3)), rng.integers(0, rng.integers(1, 40), equations)
    payloads = matrix @ sent % 7
    stream = ncsa.Stream(3, field=7)
    expected = [stream.add_slot(range(users), matrix[slots == slot], payloads[slots == slot]).users for slot in set(slots)]

    result = ncsa.decode(sparse.csr_array(matrix), payloads, slots, field=7)
    assert np.flatnonzero(result.recovered).tolist() == sorted(np.concatenate(expected))
    assert np.array_equal(result.packets, sent * result.recovered[:, None])


def test_without_slots_each_equation_is_its_own():
    assert ncsa.decode(MATRIX, PAYLOADS).recovered.tolist() == [True, False, False, False, False]


def test_without_payloads_it_tells_who_is_recovered():
    result = ncsa.decode(MATRIX, slots=SLOTS)
    assert (result.recovered.sum(), result.packets.shape) == (2, (5, 0))


@pytest.mark.parametrize("dtype", NUMBER_TYPES)
@pytest.mark.parametrize("order", "CF")
def test_arrays_are_read_by_value(dtype, order):
    assert_batched(ncsa.decode(MATRIX.astype(dtype, order), PAYLOADS.astype(dtype, order), SLOTS.astype(dtype)))


def test_a_payload_of_64_bit_integers_is_not_its_first_bytes():
    assert ncsa.decode([[1]], np.array([[1, 2, 3, 4]], np.int64)).packets.tolist() == [[1, 2, 3, 4]]


def test_views_lists_and_bytes_are_read_by_value():
    backwards = [array.astype(np.uint8)[::-1] for array in (MATRIX, PAYLOADS, SLOTS)]
    assert_batched(ncsa.decode(*backwards))
    assert_batched(ncsa.decode(MATRIX == 1, np.repeat(PAYLOADS.astype(np.uint8), 2, axis=1)[:, ::2], SLOTS))
    assert_batched(ncsa.decode(MATRIX.tolist(), [bytes(row) for row in PAYLOADS.tolist()], tuple(SLOTS)))
    assert_batched(ncsa.decode((MATRIX * 7).astype(np.uint8).view(bool), list(PAYLOADS), SLOTS))
    assert_batched(ncsa.decode(sparse.csr_matrix(MATRIX).todense(), PAYLOADS, SLOTS))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("family", ["array", "matrix"])
@pytest.mark.parametrize("dtype", [bool, np.int8, np.int64, np.float64])
def test_every_sparse_format_is_taken(layout, family, dtype):
    assert_batched(ncsa.decode(getattr(sparse, f"{layout}_{family}")(MATRIX.astype(dtype)), PAYLOADS, SLOTS))


def test_an_untidy_sparse_matrix_means_what_scipy_says_and_is_left_alone():
    matrix = sparse.csr_array(([1, 0, 2, 1, 1], [1, 2, 0, 1, 0], [0, 4, 5]), shape=(2, 3))
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    assert matrix.toarray().tolist() == [[2, 2, 0], [1, 0, 0]]
    assert ncsa.decode(matrix, [[(2 * 3 + 2 * 4) % 5], [3]], field=5).packets.tolist() == [[3], [4], [0]]
    assert matrix.indices.tolist() == [1, 2, 0, 1, 0]


@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "bsr"])
@pytest.mark.parametrize(
    ("field", "entries", "total"), [(251, [200, 100], 49), (256, [1, 3], 2), (2, [1, 1, 1], 1), (2, [1, 1], 0)]
)
def test_repeated_entries_are_added_in_the_field(layout, field, entries, total):
    data, zeros = np.array(entries, np.uint8), np.zeros(len(entries), int)
    parts = (data, (zeros, zeros)) if layout == "coo" else (data, zeros, [0, len(data)])
    if layout == "bsr":
        parts = (data.reshape(-1, 1, 1), *parts[1:])
    matrix = getattr(sparse, f"{layout}_array")(parts, shape=(1, 1))
    assert ncsa.decode(matrix, [[total]], field=field).packets.tolist() == [[1 if total else 0]]
    assert matrix.nnz == len(entries)
    with pytest.raises(ValueError, match="repeats an entry"):
        ncsa.decode([[1]], matrix, field=field)


def test_stored_zeros_do_not_count_against_the_width_of_a_slot():
    matrix = sparse.csr_array((np.arange(9000) == 7, np.arange(9000), [0, 9000]))
    assert np.flatnonzero(ncsa.decode(matrix, [[5]]).recovered).tolist() == [7]


def test_a_vector_of_payloads_gives_a_vector_of_packets():
    assert ncsa.decode(MATRIX, PAYLOADS[:, 1], SLOTS).packets.tolist() == [10, 20, 0, 0, 0]
    assert ncsa.decode([[1, 1], [0, 1]], [60_000 ^ 7, 7], field=2**16).packets.tolist() == [60_000, 7]
    assert ncsa.Stream(1).add_slot([4, 5], np.eye(2), [8, 9]).packets.tolist() == [[8], [9]]


def test_what_loadmat_gives_is_read(tmp_path):
    io.savemat(tmp_path / "frame.mat", {"H": sparse.csc_array(MATRIX * 1.0), "y": PAYLOADS[:, 1], "slots": SLOTS, "q": 2})
    saved = io.loadmat(tmp_path / "frame.mat", **({"spmatrix": False} if "spmatrix" in io.loadmat.__doc__ else {}))
    assert saved["slots"].shape == saved["y"].shape == (1, 5)
    for slots in saved["slots"], saved["slots"].T:
        assert ncsa.decode(saved["H"], saved["y"], slots, field=saved["q"]).packets.tolist() == [[10], [20], [0], [0], [0]]
    assert ncsa.Stream(0).add_slot(saved["slots"][:, :2], np.eye(2)).users.tolist() == [0, 1]


def test_a_result_has_the_events_of_a_stream():
    events = ncsa.decode(MATRIX, PAYLOADS, SLOTS, check=lambda user, _: user != 1).events
    assert (events.users.tolist(), events.packets.tolist()) == ([0], [[1, 10]])
    assert (events.lost_users.tolist(), set(events.rejected_users)) == ([1, 2, 3, 4], {1})


def test_the_version_is_the_repositorys():
    assert f"<Version>{ncsa.__version__}</Version>" in (REPOSITORY / "Directory.Build.props").read_text()


@pytest.mark.parametrize("scale", [1, 1000, 10**9, 10**15])
def test_slots_may_have_any_numbers_and_verify_names_them(scale):
    matrix, payloads = np.vstack([[1, 0, 0, 0, 0], MATRIX]), np.vstack([PAYLOADS[0], PAYLOADS])
    slots = np.array([2, *SLOTS]) * scale
    assert ncsa.decode(matrix, payloads, slots).contradicting_slots is None
    sound = ncsa.decode(matrix, payloads, slots, verify=True)
    assert_batched(sound)
    assert sound.contradicting_slots.tolist() == []
    matrix[0] = 0
    assert ncsa.decode(matrix, payloads, slots, verify=True).contradicting_slots.tolist() == [2 * scale]


@pytest.mark.parametrize(("equations", "users"), [(0, 0), (0, 3), (3, 0), (3, 3)])
def test_empty_frames_recover_nobody(equations, users):
    for matrix in np.zeros((equations, users)), sparse.csr_array((equations, users)):
        result = ncsa.decode(matrix, np.zeros((equations, 4)), slots=[7] * equations)
        assert result.recovered.tolist() == [False] * users
        assert np.array_equal(result.packets, np.zeros((users, 4)))


def test_slots_that_are_far_larger_written_out_than_sparse():
    users = 3 * 2000
    sent = np.random.default_rng(2).integers(0, 256, (users, 3))
    result = ncsa.decode(sparse.identity(users), sent, np.arange(users) // 2000, decoder="peeling")
    assert np.array_equal(result.packets, sent)


def changed(array, index, value):
    array = array.astype(np.result_type(array, type(value)))
    array[index] = value
    return array


def corrupted(name, index, value):
    matrix = sparse.csr_array(MATRIX)
    getattr(matrix, name)[index] = value
    return matrix


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"matrix": changed(MATRIX, (3, 1), 2)}, r"matrix\[3, 1\] is 2, which is not in GF\(2\)"),
        ({"matrix": changed(MATRIX, (3, 1), 257), "field": 256}, r"matrix\[3, 1\] is 257"),
        ({"matrix": changed(MATRIX, (3, 1), 2**32), "field": 2**32}, r"matrix\[3, 1\] is 4294967296"),
        ({"matrix": np.asfortranarray(changed(MATRIX, (3, 1), 0.5))}, r"matrix\[3, 1\] is 0.5"),
        ({"matrix": sparse.csc_array(changed(MATRIX, (3, 1), -1))}, r"matrix\[3, 1\] is -1"),
        ({"matrix": sparse.csr_array(changed(MATRIX, (3, 1), np.nan))}, r"matrix\[3, 1\] is nan"),
        ({"matrix": corrupted("indices", 2, 5)}, "Row 1: there is no column 5"),
        ({"matrix": corrupted("indices", 2, -1)}, "Row 1: there is no column -1"),
        ({"matrix": corrupted("indptr", 2, 99)}, "Row 2: it starts at offset 99"),
        ({"matrix": corrupted("indptr", 5, 99)}, "indptr"),
        ({"matrix": np.ma.masked_equal(MATRIX, 0)}, "masked"),
        ({"matrix": MATRIX[0]}, r"equations × users, but its shape is \(5,\)"),
        ({"matrix": sparse.csr_array((5, 2**40))}, "limit"),
        ({"matrix": sparse.coo_array((2**40, 5))}, "limit"),
        ({"matrix": sparse.csr_array((0, 10**6)), "payloads": np.zeros((0, 2**25))}, "limit"),
        ({"payloads": changed(PAYLOADS, (4, 1), 256)}, r"payloads\[4, 1\] is 256, which is not a byte"),
        ({"payloads": changed(PAYLOADS, (4, 1), -1).astype(np.int8)}, r"payloads\[4, 1\] is -1"),
        ({"payloads": changed(PAYLOADS, (4, 1), np.inf)}, r"payloads\[4, 1\] is inf"),
        ({"payloads": changed(PAYLOADS, (4, 1), 251), "field": 251, "slots": SLOTS[::-1]}, "Row 4: payload byte 1 is 251"),
        ({"payloads": PAYLOADS[:, [0, 1, 1]], "field": 2**16}, "symbols"),
        ({"payloads": PAYLOADS[:4]}, "4 rows for 5 equations"),
        ({"payloads": PAYLOADS[:, :, None]}, "equations × packet bytes"),
        ({"payloads": [b"ab"] * 4 + [b"c"]}, "differ in length"),
        ({"slots": changed(SLOTS, 2, -1)}, r"slots\[2\] is -1"),
        ({"slots": changed(SLOTS, 2, 1.5)}, r"slots\[2\] is 1.5"),
        ({"slots": changed(SLOTS, 2, 2.0**63)}, r"slots\[2\] is 9"),
        ({"slots": SLOTS[:4]}, "4 entries for 5 equations"),
        ({"matrix": sparse.identity(9000), "payloads": None, "slots": [6] * 9000}, "Slot 6: 9000 users"),
        ({"field": 6}, "order 6"),
        ({"field": 0}, "field is 0"),
        ({"field": 2**64 + 2}, "field is"),
        ({"field": 256, "polynomial": 0x100}, "polynomial"),
        ({"decoder": "magic"}, "batched, peeling"),
        ({"threads": 0}, "threads is 0"),
    ],
)
def test_a_bad_value_is_named_and_does_no_harm(arguments, message):
    with pytest.raises(ValueError, match=message):
        ncsa.decode(**{"matrix": MATRIX, "payloads": PAYLOADS, "slots": SLOTS} | arguments)
    assert_batched(ncsa.decode(MATRIX, PAYLOADS, SLOTS))


@pytest.mark.parametrize(
    "arguments",
    [
        {"matrix": None},
        {"matrix": "11"},
        {"matrix": MATRIX * 1j},
        {"matrix": sparse.csr_array(MATRIX * 1j)},
        {"payloads": PAYLOADS.astype(str)},
        {"slots": [0, 1, None, 3, 4]},
        {"field": "2"},
    ],
)
def test_what_is_not_numbers_is_a_type_error(arguments):
    with pytest.raises(TypeError, match=next(iter(arguments))):
        ncsa.decode(**{"matrix": MATRIX, "payloads": PAYLOADS, "slots": SLOTS} | arguments)


def test_results_outlive_their_decoder_and_its_later_frames():
    with ncsa.Decoder() as decoder:
        result = decoder.decode(MATRIX, PAYLOADS, SLOTS)
        assert decoder.decode(np.eye(50) * 2, np.full((50, 9), 4), field=7).packets.tolist() == [[2] * 9] * 50
    assert_batched(result)
    assert result.packets.flags.owndata
    assert result.recovered.flags.owndata
    with pytest.raises(ValueError, match="closed"):
        decoder.decode(MATRIX)
    with pytest.raises(TypeError, match="cannot be copied"):
        pickle.dumps(decoder)


def test_a_decoder_says_when_a_limit_stopped_it():
    assert ncsa.Decoder(max_iterations=1).decode(MATRIX, PAYLOADS, SLOTS).stop_reason == "iteration limit"
    assert ncsa.Decoder("inactivation", max_dense_bytes=1).decode(MATRIX, PAYLOADS, SLOTS).stop_reason == "inactivation limit"
    result = ncsa.Decoder("inactivation").decode(MATRIX, PAYLOADS, SLOTS)
    assert (result.stop_reason, result.iterations, result.inactivated) == ("finished", 2, 1)


def chain(users, seed):
    """Each equation adds a user to the one before, so every packet depends on all earlier ones."""
    sent = np.random.default_rng(seed).integers(0, 256, (users, 16), np.uint8)
    payloads = sent ^ np.vstack([np.zeros((1, 16), np.uint8), sent[:-1]])
    return sent, (sparse.diags([1.0, 1.0], [0, -1], shape=(users, users), format="csr"), payloads)


def decodes_a_chain(seed, decode=ncsa.decode):
    sent, frame = chain(20_000 + seed, seed)
    return np.array_equal(decode(*frame).packets, sent)


def test_threads_may_decode_at_once_and_share_a_decoder():
    shared = ncsa.Decoder(threads=2)
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(decodes_a_chain, range(12)))
        assert all(pool.map(decodes_a_chain, range(12), [shared.decode] * 12))


def test_python_runs_during_a_decode():
    decoder, (_, frame), seen = ncsa.Decoder("gaussian"), chain(2000, 0), False

    def work():
        # On a busy machine the other thread may sleep through many.
        for _ in range(5000):
            if not seen:
                decoder.decode(*frame)

    worker, interval = threading.Thread(target=work), sys.getswitchinterval()
    sys.setswitchinterval(100)  # Now the worker lets go of the GIL only in native code.
    try:
        worker.start()
        while worker.is_alive() and not seen:
            worker.join(1e-4)
            seen = decoder._in_call
    finally:
        sys.setswitchinterval(interval)
    worker.join()
    assert seen


INHERITED = []


def uses_the_parents_decoder(_):
    with pytest.raises(RuntimeError, match="parent process"):
        INHERITED[0].decode(MATRIX)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_can_decode_without_a_temporary_folder(monkeypatch):
    monkeypatch.setenv("TMPDIR", "/proc")
    monkeypatch.setattr("tempfile.tempdir", "/proc")
    INHERITED.append(ncsa.Decoder(threads=2))
    assert decodes_a_chain(0)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert all(pool.map_async(decodes_a_chain, range(4)).get(300))
        pool.map_async(uses_the_parents_decoder, range(2)).get(300)
    assert decodes_a_chain(0, INHERITED.pop().decode)
