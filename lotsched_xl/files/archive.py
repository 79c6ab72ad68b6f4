"""A workbook's zip file, whose members stay packed until they are asked for.

`zipfile` lists the members. It cannot copy one without packing it again, and it unpacks past a
size that the headers understate, so those two jobs are done here.
"""

import io
import itertools
import struct
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_LOCAL_HEADER = struct.Struct("<4s5H3L2H")
_CENTRAL_HEADER = struct.Struct("<4s6H3L5H2L")
_END_RECORD = struct.Struct("<4s4H2LH")
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_ZIP_VERSION = 20
_EARLIEST_DATE = 0x21  # 1 January 1980, as Excel writes; a real date would change the bytes
_RAW_DEFLATE = -15
# Past this, the fastest level: a third of the usual one's time, for a quarter more bytes.
_LONG_MEMBER = 200_000

MAX_MEMBERS = 0xFFFE  # more would take the Zip64 format


class BrokenArchiveError(Exception):
    """The bytes are not a whole zip file."""


class EncryptedArchiveError(Exception):
    """The zip file has a password."""


class Member(NamedTuple):
    """One file of a zip, still compressed, with its unpacked size in bytes and its CRC-32."""

    name: str
    packed: bytes | memoryview
    method: int
    size: int
    checksum: int

    def unpack(self) -> bytes:
        """The whole member. It never takes more memory than the size that it declares."""
        data = self.head(self.size + 1)
        if len(data) != self.size or zlib.crc32(data) != self.checksum:
            raise BrokenArchiveError(self.name)
        return data

    def head(self, size: int) -> bytes:
        """Up to `size` bytes from the start, unchecked."""
        if self.method == zipfile.ZIP_STORED:
            return bytes(self.packed[:size])
        try:
            return zlib.decompressobj(_RAW_DEFLATE).decompress(self.packed, size)
        except zlib.error as error:
            raise BrokenArchiveError(self.name) from error


def pack(name: str, chunks: Iterable[bytes]) -> Member:
    """Pack as the chunks come, so that a long sheet is never in memory whole."""
    rest, start = iter(chunks), bytearray()
    while len(start) <= _LONG_MEMBER and (first := next(rest, None)) is not None:
        start += first
    level = zlib.Z_BEST_SPEED if len(start) > _LONG_MEMBER else zlib.Z_DEFAULT_COMPRESSION
    packer = zlib.compressobj(level, wbits=_RAW_DEFLATE)
    packed, size, checksum = [], 0, 0
    for chunk in itertools.chain([bytes(start)], rest):
        packed.append(packer.compress(chunk))
        size += len(chunk)
        checksum = zlib.crc32(chunk, checksum)
    packed.append(packer.flush())
    return Member(name, b"".join(packed), zipfile.ZIP_DEFLATED, size, checksum)


def read_archive(data: bytes) -> list[Member]:
    """The files in the zip, in order, without its folders."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
        members = [_member(memoryview(data), entry) for entry in entries]
    except (zipfile.BadZipFile, struct.error, ValueError, NotImplementedError, OverflowError) as e:
        raise BrokenArchiveError from e
    if sum(len(member.packed) for member in members) > len(data):
        raise BrokenArchiveError  # members overlap
    return members


def _member(data: memoryview, entry: zipfile.ZipInfo) -> Member:
    if entry.flag_bits & _ENCRYPTED:
        raise EncryptedArchiveError
    signature, *_, name_size, extra_size = _LOCAL_HEADER.unpack_from(data, entry.header_offset)
    start = entry.header_offset + _LOCAL_HEADER.size + name_size + extra_size
    packed = data[start : start + entry.compress_size]
    if (
        signature != b"PK\x03\x04"
        or len(packed) != entry.compress_size
        or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    ):
        raise BrokenArchiveError(entry.filename)
    name = entry.filename.replace("\\", "/").lstrip("/")
    return Member(name, packed, entry.compress_type, entry.file_size, entry.CRC)


def write_archive(members: Sequence[Member]) -> bytes:
    """A zip file of these members. The same members always give the same bytes."""
    body: list[bytes | memoryview] = []
    directory: list[bytes] = []
    offset = 0
    for member in members:
        name = member.name.encode()
        flags = 0 if name.isascii() else _UTF8_NAME
        sizes = (len(member.packed), member.size, len(name), 0)
        fields = (_ZIP_VERSION, flags, member.method, 0, _EARLIEST_DATE, member.checksum, *sizes)
        body += (_LOCAL_HEADER.pack(b"PK\x03\x04", *fields), name, member.packed)
        header = _CENTRAL_HEADER.pack(b"PK\x01\x02", _ZIP_VERSION, *fields, 0, 0, 0, 0, offset)
        directory += (header, name)
        offset += _LOCAL_HEADER.size + len(name) + len(member.packed)
    count = len(members)
    end = _END_RECORD.pack(b"PK\x05\x06", 0, 0, count, count, sum(map(len, directory)), offset, 0)
    return b"".join([*body, *directory, end])
