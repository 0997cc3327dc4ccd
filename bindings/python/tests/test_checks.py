import signal
import zlib

import ncsa
import numpy as np
import pytest
from scipy import sparse

SEALS = {
    "crc32": lambda body: body + zlib.crc32(body).to_bytes(4, "little"),
    "tag": lambda body: ncsa.seal(body, positions=9)[0],
}


@pytest.mark.parametrize("name", SEALS)
def test_a_built_in_check_serves_frames_streams_and_windows(name):
    right = SEALS[name](b"hello")
    wrong = right[:-1] + bytes([right[-1] ^ 1])
    result = ncsa.decode(np.eye(2), [wrong, right], check=name)
    assert (result.recovered.tolist(), result.rejected_users.tolist()) == ([False, True], [0])
    for stream in ncsa.Stream(len(right), check=name), ncsa.WindowStream(len(right), window=5, check=name):
        assert stream.add_slot([7], [[1]], [wrong]).rejected_users.tolist() == [7]
        assert stream.add_slot([7], [[1]], [right]).packets.tobytes() == right
    with pytest.raises(ValueError, match="at least"):
        ncsa.decode([[1]], [[1, 2]], check=name)
    with pytest.raises(ValueError, match="at least"):
        ncsa.Stream(2, check=name)


def test_an_unknown_check_is_refused():
    with pytest.raises(ValueError, match="crc32, tag"):
        ncsa.Decoder(check="md5")
    with pytest.raises(TypeError, match="check"):
        ncsa.Decoder(check=5)


@pytest.mark.parametrize("delay", np.linspace(0.001, 0.004, 6))
def test_an_interrupt_is_never_swallowed_and_passes_no_packet_unjudged(delay):
    """The timer counts this process's own time from the first packet on, so it always falls inside the call."""
    users, judged = 50_000, set()

    def check(user, _):
        if not judged:
            signal.setitimer(signal.ITIMER_VIRTUAL, delay)
        judged.add(user)
        return True

    offsets = np.arange(users + 1)
    stream = ncsa.Stream(0, check=check, retries=True)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            stream.add_slots(ncsa.Batch(offsets, offsets, offsets[:-1], np.ones(users, np.uint8)))
        passed = users - stream.skip_slots(0).waiting
        assert len(judged) - 1 <= passed <= len(judged) < users

        judged.clear()
        with pytest.raises(KeyboardInterrupt):
            ncsa.decode(sparse.identity(users, format="csr"), check=check)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
