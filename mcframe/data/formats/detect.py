"""The tables in a file. Its format is told by its content, since downloads are often misnamed."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from mcframe.data import limits
from mcframe.data.formats import frames
from mcframe.data.formats.libraries import translate_reader_errors
from mcframe.data.formats.r_files import r_tables
from mcframe.data.formats.raw_table import HeaderScore, RawTable
from mcframe.data.formats.text import text_table
from mcframe.data.formats.workbook import calamine_tables, xlsx_tables
from mcframe.errors import InputError

BYTES_AT_ONCE = 1 << 20
# An archive of compressed files, such as R's.
DEEPEST_NESTING = 2
COMPRESSED: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
TYPED_FORMATS = {
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0": frames.stata_tables,
    rb"\$FL[23]": frames.spss_tables,
    rb"PAR1[^ -~]": frames.parquet_tables,
    rb"RD[XA][23]\r?\n|X\n\0\0\0|A\r?\n[23]\r?\n\d{6}": r_tables,
}
UNSUPPORTED_FORMATS = {
    rb"%PDF-": "a PDF file",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar": "an archive other than .zip",
    rb"ARROW1": "a Feather file",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*": "a SAS file",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml|table)": "a web page or XML",
}


def read_file_bytes(path: Path) -> bytes:
    content = io.BytesIO()
    try:
        limits.check_limit(str(path), path.stat().st_size, limits.MAX_BYTES, "bytes")
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            while content.write(file.read(BYTES_AT_ONCE)):
                limits.check_limit(str(path), content.tell(), limits.MAX_BYTES, "bytes")
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}") from None
    return content.getvalue()


def _decompressed(raw: bytes, opener: Callable[[Any], Any], source: str) -> bytes:
    content = io.BytesIO()
    with translate_reader_errors(source, "a compressed file"), opener(io.BytesIO(raw)) as file:
        while content.write(file.read(BYTES_AT_ONCE)):
            limits.check_unpacked(source, content.tell(), len(raw))
    return content.getvalue()


@dataclass
class _FormatReader:
    score: HeaderScore
    encoding: str | None
    # Counted over all archives within the file.
    packed: int
    unpacked: int = 0

    def count(self, size: int, source: str) -> None:
        self.unpacked += size
        limits.check_unpacked(source, self.unpacked, self.packed)

    def tables(self, raw: bytes, file: str, source: str, depth: int = 0) -> list[RawTable]:
        name = PurePosixPath(file).stem
        if depth > DEEPEST_NESTING:
            raise InputError(f"{source} has archives within archives: unpack it first")
        for start, opener in COMPRESSED.items():
            if re.match(start, raw):
                content = _decompressed(raw, opener, source)
                self.count(len(content), source)
                return self.tables(content, name, source, depth + 1)
        if raw.startswith(b"PK\x03\x04"):
            return self.archive(raw, source, depth)
        if raw.startswith(b"\xd0\xcf\x11\xe0"):
            return calamine_tables(raw, source)
        for start, tables in TYPED_FORMATS.items():
            if re.match(start, raw):
                return tables(raw, name, source)
        if file.lower().endswith(".dta"):
            return frames.stata_tables(raw, name, source)
        for start, kind in UNSUPPORTED_FORMATS.items():
            if re.match(start, raw):
                raise InputError(f"{source} is {kind}, which is not read: save the table as .csv")
        return [text_table(raw, name, source, self.score, self.encoding)]

    def archive(self, raw: bytes, source: str, depth: int) -> list[RawTable]:
        with (
            translate_reader_errors(source, "a workbook or a .zip file"),
            zipfile.ZipFile(io.BytesIO(raw)) as zip_,
        ):
            # By the sizes that the archive declares, since no part is read beyond its own.
            self.count(sum(part.file_size for part in zip_.infolist()), source)
            names = zip_.namelist()
            if "xl/workbook.bin" in names:
                raise InputError(f"{source} is a binary workbook (.xlsb): save it as .xlsx")
            if "[Content_Types].xml" in names:
                return xlsx_tables(raw, source)
            if "content.xml" in names:
                return calamine_tables(raw, source)
            tables, errors = [], []
            for name in names:
                if re.search(r"(^|/)(\.|__MACOSX)|/$", name):
                    continue  # A hidden file, or a folder.
                try:
                    tables += self.tables(zip_.read(name), name, f"{source} ({name})", depth + 1)
                except InputError as error:
                    # A codebook beside the table is no fault; a table that is not read is.
                    if not re.search(r"\.(pdf|docx?|html?|xml|png|jpg)$", name.lower()):
                        raise
                    errors.append(error)
        if errors and not tables:
            raise errors[0]
        return tables


def file_tables(path: Path, score: HeaderScore, encoding: str | None) -> list[RawTable]:
    """One for each sheet, file of an archive or data frame that is not empty."""
    raw = read_file_bytes(path)
    found = _FormatReader(score, encoding, len(raw)).tables(raw, path.name, str(path))
    tables = [table for table in found if table.top]
    if not tables:
        raise InputError(f"{path} is empty")
    return tables
