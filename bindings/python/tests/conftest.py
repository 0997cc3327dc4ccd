import json
from dataclasses import dataclass
from pathlib import Path

import ncsa
import numpy as np
import pytest
from scipy.sparse import csr_array

REPOSITORY = Path(__file__).resolve().parents[3]
DATA = REPOSITORY / "tests" / "Data"


@dataclass
class StoredFrame:
    """A frame file, read without the package, and the right answers beside it."""

    field: dict
    packet_bytes: int
    slots: list
    expected: dict

    @staticmethod
    def read(path):
        return StoredFrame.parse(path.read_text(), json.loads(path.with_suffix(".expected.json").read_text()))

    @staticmethod
    def parse(text, expected=None):
        header, *lines = map(json.loads, text.splitlines())
        slots = [
            (
                line["users"],
                [each["coefficients"] for each in line["equations"]],
                [bytes.fromhex(each["payload"]) for each in line["equations"]],
            )
            for line in lines
        ]
        field = {"field": header["field"], "polynomial": header.get("polynomial")}
        return StoredFrame(field, header["packetBytes"], slots, expected)

    def as_matrix(self):
        """The id of each column, and the arguments of `decode`."""
        ids = sorted({user for users, _, _ in self.slots for user in users})
        column = {user: index for index, user in enumerate(ids)}
        rows = [(slot, users, row) for slot, (users, equations, _) in enumerate(self.slots) for row in equations]
        dense = np.zeros((len(rows), len(ids)), np.uint32)
        for index, (_, users, row) in enumerate(rows):
            dense[index, [column[user] for user in users]] = row
        payloads = np.array([list(payload) for _, _, payloads in self.slots for payload in payloads], np.uint8)
        return ids, (csr_array(dense), payloads, np.array([slot for slot, _, _ in rows]))

    def as_batch(self):
        users, equations, payloads = zip(*self.slots, strict=True)
        return ncsa.Batch(
            np.cumsum([0, *map(len, users)]),
            np.cumsum([0, *map(len, equations)]),
            [user for slot in users for user in slot],
            [value for slot in equations for row in slot for value in row],
            [payload for slot in payloads for payload in slot],
        )

    def packets_of(self, decoder):
        return {user: self.expected["packets"][str(user)] for user in self.expected["recovered"][decoder]}


def as_hex(users, packets):
    return {int(user): packet.tobytes().hex() for user, packet in zip(users, packets, strict=True)}


def stored(pattern):
    paths = sorted(DATA.glob(pattern))
    assert paths, f"Nothing in {DATA} matches {pattern}."
    return paths


@pytest.fixture(params=stored("conformance/[gp]*.jsonl"), ids=lambda path: path.stem)
def conformance(request):
    return StoredFrame.read(request.param)
