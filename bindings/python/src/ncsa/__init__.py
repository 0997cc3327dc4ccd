"""Decoders for network-coded slotted ALOHA: a sparse matrix of equations in, the users' packets out.

>>> import ncsa
>>> ncsa.decode([[1, 1], [0, 1]], [[0x0F ^ 0xA0], [0xA0]]).packets.tobytes().hex()
'0fa0'
"""

from ._batch import Batch
from ._decoder import Decoder, Result, decode
from ._streams import Packets, Stream, WindowEvents, WindowStream
from ._traffic import Traffic, generate

__all__ = ["Batch", "Decoder", "Packets", "Result", "Stream", "Traffic", "WindowEvents", "WindowStream", "decode", "generate"]
