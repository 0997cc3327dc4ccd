import json
import os
import subprocess

import ncsa
import numpy as np
import pytest
from conftest import REPOSITORY, StoredFrame, as_hex

TOOL = os.environ.get("NCSA_TOOL", REPOSITORY / "artifacts/bin/Ncsa.Cli/release/ncsa")


@pytest.mark.parametrize(
    "options",
    [
        {"phy": "pnc:10", "users": 300, "load": 1.4},
        {"phy": "mds:2", "users": 100, "slots": 90, "field": 65536, "seed": 2**64 - 1, "packet_bytes": 6},
        {"phy": REPOSITORY / "samples/layer.json", "slots": 200, "load": 0.7, "poisson": True, "frame": 3},
        {"phy": "capture:10:3", "slots": 100, "load": 1.2, "erasure": 0.1, "no_retry": True},
        {"phy": "random:2", "slots": 3000, "load": 1.2, "span": 50, "first_copy": "now", "field": 7, "packet_bytes": 200},
    ],
)
def test_traffic_is_the_tools_for_the_same_seed(options, tmp_path):
    command = [TOOL, "generate", "--degrees", "0.5x^2+0.5x^3", "--packets", tmp_path / "sent.jsonl"]
    for name, value in options.items():
        command += [
            "--first-frame" if name == "frame" else f"--{name.replace('_', '-')}",
            *([] if value is True else [str(value)]),
        ]
    frame = StoredFrame.parse(subprocess.check_output(command, text=True))
    sent = {line["user"]: line["payload"] for line in map(json.loads, (tmp_path / "sent.jsonl").read_text().splitlines())}

    traffic = ncsa.generate(degrees="0.5x^2+0.5x^3", **options)
    assert traffic.field == frame.field["field"]
    assert as_hex(range(len(traffic.packets)), traffic.packets) == sent
    assert [(a.tolist(), b.tolist(), list(map(bytes, c))) for a, b, c in traffic.batch] == frame.slots


@pytest.mark.parametrize(("phy", "field"), [("pnc:10", None), ("xor", 3), ("mds:2", None), ("mds:2", 2**32)])
def test_generated_traffic_decodes_to_what_was_sent(phy, field):
    traffic = ncsa.generate(phy, "x^3", users=1e4, load=0.7, field=field)
    result = ncsa.decode(traffic.matrix, traffic.payloads, traffic.slots, field=traffic.field, polynomial=traffic.polynomial)
    assert result.recovered.mean() > 0.99
    assert np.array_equal(result.packets, traffic.packets * result.recovered[:, None])


def test_doubtful_degrees_give_a_warning():
    with pytest.warns(UserWarning, match="edge"):
        ncsa.generate("xor", "λ(x)=x^2", users=5, slots=5)


def test_traffic_without_payloads():
    traffic = ncsa.generate("xor", "x^3", slots=1000, load=0.5, span=100, packet_bytes=0)
    assert ncsa.decode(traffic.matrix, traffic.payloads, traffic.slots).recovered.mean() > 0.99


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"slots": 10}, ValueError, "exactly two"),
        ({"phy": "pnc:ten"}, ValueError, "pnc"),
        ({"phy": "missing.json"}, ValueError, "missing.json"),
        ({"degrees": "x^"}, ValueError, "x"),
        ({"degrees": 3}, TypeError, "degrees"),
        ({"load": float("nan")}, ValueError, "load"),
        ({"users": 1}, ValueError, "3 copies"),
        ({"span": 10}, ValueError, "no users"),
        ({"first_copy": "now"}, ValueError, "span"),
        ({"field": 65536, "packet_bytes": 3}, ValueError, "symbols"),
        ({"users": 1e8, "packet_bytes": 2**24}, MemoryError, "MiB"),
    ],
)
def test_bad_traffic_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        ncsa.generate(**{"phy": "xor", "degrees": "x^3", "users": 100, "load": 0.5} | options)


def test_degrees_may_be_a_dict():
    by_dict, by_text = (ncsa.generate("xor", each, users=50, load=0.5) for each in ({2: 0.25, 3: 0.75}, "0.25x^2+0.75x^3"))
    assert np.array_equal(by_dict.batch.users, by_text.batch.users)


def test_a_faded_frame_holds_its_retries():
    frames = [ncsa.generate("cf:20:3", "x^2", slots=100, load=2.4, no_retry=each) for each in (False, True)]
    retried, once = (ncsa.decode(each.matrix, each.payloads, each.slots, field=each.field) for each in frames)
    assert retried.recovered.sum() > once.recovered.sum()
    assert np.array_equal(retried.packets, frames[0].packets * retried.recovered[:, None])
    with pytest.raises(ValueError, match="no_retry"):
        ncsa.generate("cf:20:3", "x^2", slots=100, load=2, span=10)
