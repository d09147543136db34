"""A file that arrives packed."""

import gzip
import io
import lzma
import zipfile
import zlib

from etl.errors import Refusal
from etl.messages import Message
from etl.reader import limits
from etl.reader.remarks import Remarks, listing, quote

ZIP = b"PK\x03\x04"
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
)

_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}


def unpack(data: bytes, remarks: Remarks) -> bytes:
    """The one file inside a gzip or zip archive. Anything else, workbooks too, passes through."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_BYTES + 1)
            limits.check_bytes(len(data), unpacked=True)
            remarks.note(Message("unpacked_gzip", "Unpacked from gzip."))
        elif data.startswith(ZIP):
            data = _only_member(data, remarks)
    except DAMAGE as error:
        raise Refusal(
            "damaged_archive",
            "the file is damaged, cut off or encrypted ({cause}).",
            cause=str(error),
        ) from error
    return data


def open_zip(data: bytes) -> zipfile.ZipFile:
    packed = zipfile.ZipFile(io.BytesIO(data))
    limits.check_bytes(sum(part.file_size for part in packed.infolist()), unpacked=True)
    return packed


def read_member(packed: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Unpack no more than the declared size; a false declaration then fails its checksum."""
    with packed.open(member) as stream:
        return stream.read(member.file_size + 1)


def _only_member(data: bytes, remarks: Remarks) -> bytes:
    packed = open_zip(data)
    if _WORKBOOK_PARTS & set(packed.namelist()):
        return data
    files = [m for m in packed.infolist() if not m.is_dir() and "__MACOSX" not in m.filename]
    if len(files) != 1:
        names = listing(member.filename for member in files) or "nothing"
        raise Refusal(
            "archive_not_one_file",
            "the archive holds {names}. Unpack it and give the files themselves.",
            names=names,
        )
    remarks.note(
        Message("unpacked_zip", "Unpacked {file} from the archive.", file=quote(files[0].filename))
    )
    return read_member(packed, files[0])
