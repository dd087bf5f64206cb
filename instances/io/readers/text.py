"""From a path to bytes, and from bytes to text."""

import codecs
import re
from itertools import islice
from pathlib import Path

from hybrid_lrp.instances.errors import InputError, closest, warn
from hybrid_lrp.instances.schema import MOST_FILE_BYTES

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What spreadsheet programs write as "CSV" around the world.
_CODE_PAGES = "cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp874 cp932 cp949 gbk big5"
_WORD_BEYOND_ASCII = re.compile(rb"[^\0-,;|]{0,20}[\x80-\xff][^\0-,;|]*")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_SAMPLE_BYTES = 100_000
_MOST_NEIGHBOURS = 2_000


def file_bytes(path: Path) -> bytes:
    try:
        refuse_large(path, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MOST_FILE_BYTES + 1)
    except OSError as error:
        hint = _similar_name(path) if isinstance(error, FileNotFoundError) else ""
        raise InputError(f"{path}: cannot be read: {error.strerror}{hint}") from None
    refuse_large(path, len(data))  # a pipe has no size beforehand
    return data


def _similar_name(path: Path) -> str:
    try:
        names = [other.name for other in islice(path.parent.iterdir(), _MOST_NEIGHBOURS)]
    except OSError:
        return ""
    same_stem = (name for name in sorted(names) if Path(name).stem == path.name)
    guess = next(same_stem, None) or closest(path.name, names, cutoff=0.85)
    return f". Did you mean {path.with_name(guess)}?" if guess and guess != path.name else ""


def refuse_large(file: object, size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise InputError(
            f"{file}: holds more than the limit of {MOST_FILE_BYTES // 1_000_000} MB; "
            "give coordinates in place of distances, or list only the shorter lanes"
        )


def refuse_old_workbook(data: bytes, file: str) -> None:
    if data.startswith(_OLD_WORKBOOK):
        raise InputError(f"{file}: is an old .xls workbook or has a password; save it as .xlsx")


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
    """Text in the encoding that is given, or marked, or else guessed with a warning."""
    refuse_old_workbook(data, file)
    encoding = encoding or _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8").removeprefix("\ufeff")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{file}: is not valid {encoding} text") from None
    if b"\0\0" in data[:1000]:
        raise InputError(f"{file}: is not a text file")
    return _guessed_text(data.removeprefix(codecs.BOM_UTF8), file)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:8:2]), ("utf-16-be", data[0:8:2])):
        if high_bytes == bytes(4):
            return encoding
    return None


def _guessed_text(data: bytes, file: str) -> str:
    words = _words_beyond_ascii(data)
    sample = b" ".join(words)[:_SAMPLE_BYTES]
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    if sum(not sign.isascii() for sign in as_utf8) >= 3 * strays > 0:
        # UTF-8 into which a few Windows letters were pasted.
        encoding = "UTF-8 with some cp1252"
        text = _STRAY_BYTE.sub(_as_western, data.decode("utf-8", "surrogateescape"))
    else:
        encoding = _code_page(sample)
        text = data.decode(encoding, "replace")
    example = re.search(r"[^\n\r\t,;]{0,20}[^\0-\x7f][^\n\r\t,;]{0,20}", text)
    warn(
        f"{file}: is not UTF-8, and was read as {encoding}, as in {example and example[0]!r}. "
        "If that is wrong, save it as UTF-8, or import it with --encoding"
    )
    return text


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _code_page(sample: bytes) -> str:
    """Western where single accented letters stand in Latin words; statistics fail on so few."""
    western = sample.decode("cp1252", "replace")
    signs = {sign for sign in western if not sign.isascii()}
    if all(sign.isalpha() or sign in "\u00a0€°’–" for sign in signs) and not re.search(
        rb"[\x80-\xff]{3}", sample
    ):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES.split()).best()
    return best.encoding if best else "cp1252"


def _words_beyond_ascii(data: bytes) -> list[bytes]:
    lines = (line for line in data.splitlines() if not line.isascii())
    return [word for line in islice(lines, 1000) for word in _WORD_BEYOND_ASCII.findall(line)]
