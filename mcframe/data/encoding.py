"""Which form of Unicode a file is in."""

import codecs


def unicode_encoding(raw: bytes) -> str:
    """By its byte-order mark, or else by the zero bytes that UTF-16 puts beside ASCII."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = raw[:200:2].count(0), raw[1:200:2].count(0)
    if max(even, odd) > len(raw[:200]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"
