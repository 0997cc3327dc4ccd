"""Decoders for network-coded slotted ALOHA: a sparse matrix of equations in, the users' packets out.

>>> import ncsa
>>> ncsa.decode([[1, 1], [0, 1]], [[0x0F ^ 0xA0], [0xA0]]).packets.tobytes().hex()
'0fa0'
"""

from ._anonymous import AnonymousEvents, AnonymousStream, seal
from ._batch import Batch
from ._decoder import Decoder, decode, decode_frames
from ._events import Events, Packets, WindowEvents
from ._library import VERSION
from ._results import Result, Results
from ._streams import Stream, WindowStream
from ._studies import Study, analyze, optimize, simulate
from ._traffic import Traffic, generate

__version__ = VERSION

__all__ = [
    "AnonymousEvents",
    "AnonymousStream",
    "Batch",
    "Decoder",
    "Events",
    "Packets",
    "Result",
    "Results",
    "Stream",
    "Study",
    "Traffic",
    "WindowEvents",
    "WindowStream",
    "analyze",
    "decode",
    "decode_frames",
    "generate",
    "optimize",
    "seal",
    "simulate",
]
