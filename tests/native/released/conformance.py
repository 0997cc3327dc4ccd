"""Runs every conformance frame through the C library, by way of the Python sample's binding."""
import json
import pathlib
import sys

import ncsa

paths = sorted(pathlib.Path(sys.argv[1]).glob("*.jsonl"))
assert paths, "There are no frames."
for path in paths:
    header, *lines = map(json.loads, path.read_text().splitlines())
    shape = {"packet_bytes": header["packetBytes"], "field": header["field"], "polynomial": header.get("polynomial", 0)}
    slots = [(line["users"], [(each["coefficients"], bytes.fromhex(each["payload"])) for each in line["equations"]])
             for line in lines]
    expected = json.loads(path.with_suffix(".expected.json").read_text())

    def packets_of(decoder):
        return {user: bytes.fromhex(expected["packets"][str(user)]) for user in expected["recovered"][decoder]}

    with ncsa.Frame(**shape) as frame, ncsa.Stream(**shape) as stream:
        streamed = {}
        for slot in slots:
            frame.add_slot(*slot)
            streamed |= stream.add_slot(*slot)
        assert streamed == packets_of("batched"), path
        assert streamed | stream.finish() == packets_of("gaussian"), path

        for kind, name in zip(ncsa.Kind, ["batched", "peeling", "gaussian", "gaussian", "batched"], strict=True):
            with ncsa.Decoder(kind) as decoder:
                assert decoder.decode(frame) == packets_of(name), (path, kind)

print(f"{len(paths)} conformance frames pass.")
