"""Text in any encoding and with any line end → UTF-8 with line feeds."""

import codecs
import re

from cass.read.wording import counted

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1259)), "cp932", "gbk", "cp949", "cp950"]
_SAMPLE_BYTES = 2**16


def to_utf8(
    raw: bytes, name: str, encoding: str | None = None, likely: str | None = None
) -> tuple[bytes, list[str]]:
    """The text as UTF-8, and a note if its encoding had to be guessed, or taken as `likely`."""
    notes = []
    encoding = encoding or marked_encoding(raw)
    if encoding is None and is_binary(raw):
        raise ValueError(
            f"{name} is neither text nor a known format of tables or arrays. "
            "Export it as CSV, Parquet or .npy."
        )
    if encoding is None and not _is_utf8(raw):
        text = raw.decode(errors="replace")
        # Text in a code page seldom forms valid UTF-8, so mostly valid text is UTF-8 with strays.
        if 3 * (strays := text.count("\ufffd")) < len(re.findall(r"[^\x00-\x7f]", text)):
            raw = text.encode()
            notes.append(f"read as UTF-8, with {counted(strays, 'unreadable character')}")
        else:
            is_code_page = likely and not likely.lower().startswith("utf")
            encoding = likely if is_code_page else _guess_code_page(raw)
            notes.append(f"read as {encoding} (--encoding changes that)")
    if encoding:
        try:
            raw = raw.decode(encoding).lstrip("\ufeff").encode()
        except LookupError:
            raise ValueError(f"--encoding {encoding} is unknown. Try utf-8 or cp1252.") from None
        except UnicodeError as error:
            raise ValueError(
                f"{name} is cut short or is not {encoding} text. Name its encoding with --encoding."
            ) from error
    if b"\r" in raw:
        raw = raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\x00" in raw[:_SAMPLE_BYTES]:  # Exports of fixed width pad their texts with it.
        raw = re.sub(rb'\x00+(?=[,;|\t"\n])', b"", raw)
    if raw.startswith(b"```"):  # It was copied from Markdown. The lines keep their numbers.
        raw = re.sub(rb"(?m)^```.*", b"", raw)
    return raw.removesuffix(b"\x1a"), notes  # DOS programs end a file with Ctrl-Z.


def is_binary(raw: bytes) -> bool:
    """Whether the first bytes hold more control codes than strays in a text would explain."""
    start = raw[:_SAMPLE_BYTES]
    return 100 * sum(map(start.count, range(9))) > len(start)


def marked_encoding(raw: bytes) -> str | None:
    """The encoding that the first bytes show, if they do."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each digit and delimiter.
    start = raw[:_SAMPLE_BYTES]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(raw: bytes) -> bool:
    try:
        return raw.isascii() or bool(raw.decode())
    except UnicodeDecodeError:
        return False


def _guess_code_page(raw: bytes) -> str:
    words = b"\n".join(line for line in raw.splitlines() if not line.isascii())
    # A few accents among numbers are too little for statistics, and are most often Western.
    # Other scripts show in runs of bytes beyond ASCII.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", words):
        return "cp1252"

    from charset_normalizer import from_bytes

    sample = re.sub(rb"[\d.,;\t\"-]+", b" ", words[:_SAMPLE_BYTES].rsplit(b"\n", 1)[0])
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"
