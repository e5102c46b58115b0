"""Parse one of R's data files into its tree of objects. No R code is run."""

import bz2
import gzip
import lzma
import re
import warnings
from pathlib import Path
from typing import Any

import pyarrow as pa
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from pakake.errors import PakakeError
from pakake.limits import MAX_BYTES

_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda path: pa.CompressedInputStream(pa.OSFile(str(path)), "zstd"),
}
# Codes of R's serialisation format (serialize.c in R's source).
_WEAK_REFERENCE, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 23, 24, 248, 250, 252
_WITHOUT_FLAGS_IN_BYTECODE = {2, 6, 21, 239, 240, 243, 244}
_HAS_ATTRIBUTES = 1 << 9


def parse(path: Path) -> RObject:
    """The object of an .rds file, or the list of named objects of an .rda file."""
    with path.open("rb") as file:
        start = file.read(8)
    opener = next((one for mark, one in _OPENERS.items() if start.startswith(mark)), None)
    try:
        with opener(path) if opener else path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise ValueError(f"it unpacks to over the limit of {MAX_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):
            if not (header := re.match(rb"(RDX\d\n)?X\n", content)):  # not R's default format
                return parse_data(content).object
            body = memoryview(content)[header.end() :]
            parser = _Parser(body, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
            return parser.parse_all().object
    except Exception as error:  # the library has no error class of its own
        raise PakakeError(
            f"{path} cannot be read as an R data file ({error}). Save its table with write.csv."
        ) from None


class _Parser(ParserXDR):
    """Steps over the objects that rdata refuses, which come with saved functions and models."""

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> RObject:
        references = [] if reference_list is None else reference_list
        if info_int in _WITHOUT_FLAGS_IN_BYTECODE:
            return super().parse_R_object(references, bytecode_rep_list, info_int)
        start = self.file.tell()
        flags = int.from_bytes(self.file.read(4))
        kind = flags & 0xFF
        if kind not in (_WEAK_REFERENCE, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND):
            self.file.seek(start)
            return super().parse_R_object(references, bytecode_rep_list, info_int)
        nothing = RObject(RObjectInfo(RObjectType.NIL, False, False, False, 0, 0), None, None)
        if kind == _RAW:
            self.parse_string(self.parse_int())
        elif kind == _PACKAGE:
            self.parse_int()
            for _ in range(self.parse_int()):
                self.parse_R_object(references)
        if kind in (_PACKAGE, _WEAK_REFERENCE):
            references.append(nothing)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return nothing
