"""Decodes one frame twice: whole, and slot by slot with a CRC while the channel spoils some slots."""
import functools
import operator
import random
import sys
import zlib

import ncsa

USERS, SLOTS, COPIES, DATA_BYTES = 750, 1000, 3, 55
PACKET_BYTES = DATA_BYTES + 4


def with_crc(data):
    return data + zlib.crc32(data).to_bytes(4, "little")


def crc_holds(user, packet):
    return packet == with_crc(packet[:DATA_BYTES])


def equations_of(users, error=0):
    """A physical layer that gives the XOR of the packets in a slot."""
    total = functools.reduce(operator.xor, (int.from_bytes(sent[user], "little") for user in users), error)
    return [([1] * len(users), total.to_bytes(PACKET_BYTES, "little"))] if users else []


def report(title, received):
    wrong = sum(packet != sent[user] for user, packet in received.items())
    print(f"{title}: {len(received)} of {USERS} packets, {wrong} wrong")
    if wrong or len(received) < 0.9 * USERS:
        sys.exit("That is not what the decoder should achieve.")


random.seed(1)
sent = {random.getrandbits(64): with_crc(random.randbytes(DATA_BYTES)) for _ in range(USERS)}
slots = [[] for _ in range(SLOTS)]
for sender in sent:
    for slot in random.sample(slots, COPIES):
        slot.append(sender)

with ncsa.Frame(PACKET_BYTES) as frame, ncsa.Decoder(ncsa.Kind.INACTIVATION) as decoder:
    for slot in slots:
        frame.add_slot(slot, equations_of(slot))
    report("Whole frame", decoder.decode(frame))

with ncsa.Stream(PACKET_BYTES, max_users=USERS, max_slots=SLOTS, check=crc_holds) as stream:
    packets = {}
    for slot in slots:
        packets |= stream.add_slot(slot, equations_of(slot, error=random.getrandbits(32) if random.random() < 0.01 else 0))
    report("Streamed, 1% of slots spoilt", packets | stream.finish())
