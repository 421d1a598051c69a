"""An event's JSON as the log keeps it: a Zstandard frame, made with a dictionary that is fixed.

Hashes are of the JSON, so how it is packed is no part of the record.
"""

import threading

from zstandard import (
    ZstdCompressionDict,
    ZstdCompressor,
    ZstdDecompressor,
    ZstdError,
    frame_content_size,
)

_TABLES = bytes.fromhex(
    "37a430ec9d8d266c3710c0d23407333003333003330412598b08b5ecfcee1f677733b9adbc4b8cfbbf6d5beb3d86"
    "fd8d68026013119244a694457130a5cae868130100001c8b094542623b000004a040131f188c950a134ee6013144"
    "0669290c622024012000008600011080320000000044f1a652b97498682a68944160000800080000000001000000"
    "0400000008000000"
)
"""A dictionary's header (RFC 8878, 5): how often each byte and length occurs in events."""
_WORDS = (
    b'"name":"","address":"","location":"","cycle":"","route":"","reason":"","memo":"","batch":"'
    b'"customer_class":"commercial","kind":"water","fund":"water","kind":"sewer","fund":"sewer",'
    b'"kind":"gas","fund":"gas","unit":"gallons","unit":"therms","sewage":{"sources":[],"main":'
    b'"winter":[{"attributes":{"meter_size":"options":{"inside_city":"1"},"determinants":{"kw":"'
    b'"kwh_on":"","kwh_off":"","kwh_received":"","power_factor":"","carried":{"months":[["20'
    b'"kwh_bank":"","bank_year":20,"notes":["Assumed: ","Prorated by ","partial":true,"share":"'
    b'"source":"estimated"},"by_period":true,"last_day_counts":true,"flags":["estimated"],'
    b'"budget_amount":"","late_after":"20","final":true,"multiplier":"","count":"unit":"kW",'
    b'{"on":"20","postings":{"receivable":"","late_charges":"-"},"account":"","item":"late-'
    b'{"on":"20","postings":{"cash":"","receivable":"-"},"account":"","item":"payment-",'
    b'"amount":"","reference":"","method":"'
    b'{"on":"20","account":"","meter":"","read":{"on":"20","registers":{"kwh":""}}}'
    b'{"on":"20","postings":{"receivable":"","residential":"-","tax:"},"account":"","item":"bill-20'
    b'","reckoning":{"method":1,"rules":1,"parts":[{"served":{"service":1,"start":"20","end":"20",'
    b'"schedule":"","spans":[{"meter":"","dials":{},"start":{"on":"20","registers":{"kwh":""}},'
    b'"end":{"on":"20","registers":{"kwh":""}}}],"rates":[["20",2]],"factors":{"":"0.0"}},'
    b'"schedule":"","customer_class":"residential","measured":{"kwh":""},"lines":[{"label":"'
    b'Basic service charge","quantity":"1","unit":"month","price":"","amount":"","clause":"",'
    b'"basis":"fixed"},{"label":"Energy, first 00 kWh","quantity":"","unit":"kWh","price":"0.0",'
    b'"amount":"","clause":""},{"label":"Energy, over 00 kWh","quantity":"","clause":"",'
    b'"group":"adjustment"},{"label":"","group":"rider","basis":"fixed","assumed":""}]}],'
    b'"taxes":[{"name":"","percent":""}],"tax_lines":[{"label":"","quantity":"","unit":"$",'
    b'"price":"0.0","amount":"","clause":"The rate in force on the last day of service",'
    b'"group":"tax","taxable":false}]},"total":"","due_on":"20","due_clause":"'
)
DICTIONARY = _TABLES + _WORDS
"""Stored events cannot be read without it, so not a byte may change."""

_FRAME = b"\x28\xb5\x2f\xfd"
_MOST = 65_536
"""Larger events are few. Leaving them as they are bounds what a damaged frame can unpack to."""


class _Tools(threading.local):
    def __init__(self) -> None:
        words = ZstdCompressionDict(DICTIONARY)
        words.precompute_compress(level=3)
        self.pack = ZstdCompressor(level=3, dict_data=words, write_dict_id=False).compress
        self.unpack = ZstdDecompressor(dict_data=words).decompress


_tools = _Tools()


def packed(state: bytes) -> bytes:
    frame = _tools.pack(state) if len(state) <= _MOST else state
    return frame if len(frame) < len(state) else state


def unpacked(stored: bytes) -> bytes:
    """Plain JSON is given back as it is. So is a damaged frame, for the chain to report."""
    if type(stored) is bytes and stored[:4] == _FRAME:
        try:
            if 0 < frame_content_size(stored) <= _MOST:
                return _tools.unpack(stored, 0, False, False)
        except ZstdError:
            pass
    return stored
