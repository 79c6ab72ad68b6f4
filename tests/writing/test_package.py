import contextlib
import io
import struct
import tracemalloc
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotsched_xl.errors import FileError
from lotsched_xl.files import opening
from lotsched_xl.files import package as package_module
from lotsched_xl.files.package import Package
from tests.support import workbook_parts as make
from tests.support.workbook_parts import replaced, unzipped, user_workbook, zipped

SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504)
BOOK = user_workbook(lambda book: book.add_worksheet("R&D").hide())


def with_header_field(data, part, offset, layout, value):
    """Alter one field of a member's entry in the zip's central directory."""
    changed = bytearray(data)
    struct.pack_into(layout, changed, data.rindex(part.encode()) - 46 + offset, value)
    return bytes(changed)


def with_size(data, part, size):
    return with_header_field(data, part, 24, "<L", size)


def with_backslashes(data):
    return zipped({name.replace("/", "\\"): xml for name, xml in unzipped(data).items()})


def in_upper_case(data):
    return zipped({name.upper(): xml for name, xml in unzipped(data).items()}, zipfile.ZIP_STORED)


@pytest.mark.parametrize(
    "form",
    [
        *(bytes, make.as_strict, make.with_prefixes, make.in_utf16, make.relocated),
        *(with_backslashes, in_upper_case),
    ],
)
def test_every_form_of_a_workbook_reads_alike(form):
    package = Package(form(BOOK))
    sheets = [(sheet.title, sheet.kind, sheet.state) for sheet in package.sheets]
    assert sheets == [("Items", "worksheet", "visible"), ("R&D", "worksheet", "hidden")]
    assert package.shared_strings == ["Item", "Demand", "Milk"]
    assert b">1200<" in package.xml(package.sheets[0].part)
    assert package.content_type(package.sheets[0].part).endswith("worksheet+xml")


def test_a_declared_code_page_is_followed():
    parts = unzipped(BOOK)
    parts[STRINGS] = parts[STRINGS].replace(b"UTF-8", b"windows-1252").replace(b"Milk", b"Cr\xe8me")
    assert Package(zipped(parts)).shared_strings[2] == "Crème"


def test_shared_strings_join_runs_and_leave_out_phonetic_guides():
    runs = (
        '<r><rPr><b/></rPr><t>牛</t></r> <r><t>乳_x000A_</t></r><rPh sb="0" eb="2"><t>ギ</t></rPh>'
    )
    data = replaced(BOOK, STRINGS, "<t>Milk</t></si>", f"{runs}</si><si><t/></si>")
    assert Package(data).shared_strings[2:] == ["牛乳\n", ""]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"Item,Demand", "not an .xlsx workbook inside"),
        (BOOK[: len(BOOK) // 2], "not a whole zip file"),
        (COMPOUND_FILE, "old .xls"),
        (COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "password"),
        (with_header_field(BOOK, SHEET, 8, "<H", 1), "password"),
        (zipped({"mimetype": "x", "content.xml": "<a/>"}), r"\.ods"),
        (zipped({"notes.txt": "x"}), "holds no workbook"),
        (zipped(unzipped(BOOK) | {"XL/STYLES.XML": "<a/>"}), "damaged"),
        (zipped(unzipped(BOOK) | {"xl/workbook.xml": "<workbook>"}), "xl/workbook.xml is missing"),
        (zipped(unzipped(BOOK), zipfile.ZIP_BZIP2), "damaged"),
        (with_size(BOOK, SHEET, 3_000_000_000), "3,000 MB .* limit is 500 MB"),
        (
            zipped(
                unzipped(replaced(BOOK, "_rels/.rels", "workbook.xml", "workbook.bin"))
                | {"xl/workbook.bin": b"\x83\x01"}
            ),
            r"\.xlsb",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, data, cause):
    path = tmp_path / "plan.xlsx"
    path.write_bytes(data)
    with pytest.raises(FileError, match=f"^plan.xlsx .*{cause}"):
        Package(path)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(FileError, match=r"no file .*plan\.xlsx"):
        Package(tmp_path / "plan.xlsx")
    with pytest.raises(FileError, match="is a folder"):
        Package(tmp_path)


def test_a_part_that_understates_its_size_is_refused_in_little_memory():
    data = with_size(zipped(unzipped(BOOK) | {SHEET: b" " * 30_000_000}), SHEET, 1000)
    tracemalloc.start()
    try:
        with pytest.raises(FileError, match="damaged"):
            Package(data).read(SHEET)
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


def test_a_wrong_checksum_is_noticed():
    data = zipped(unzipped(BOOK), zipfile.ZIP_STORED).replace(b">1200<", b">1300<")
    with pytest.raises(FileError, match="damaged"):
        Package(data).read(SHEET)


def test_too_large_a_part_is_not_made_into_a_tree(monkeypatch):
    monkeypatch.setattr(package_module, "MAX_TREE_BYTES", 100)
    with pytest.raises(FileError, match="limit"):
        Package(BOOK)


def test_a_file_too_large_to_read_again_is_not_written(monkeypatch):
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 100_000)
    package = Package(BOOK)
    package.write("xl/filler.bin", bytes(100_000))
    with pytest.raises(FileError, match="would unpack"):
        package.to_bytes()


@pytest.mark.parametrize("form", [bytes, make.in_utf16])
@pytest.mark.parametrize("before", ["", f"<!-- {'.' * 5000} --><?note ?>"], ids=["", "comment"])
def test_entities_are_refused(form, before):
    data = replaced(BOOK, STRINGS, "<sst", f'{before}<!DOCTYPE sst [<!ENTITY a "b">]><sst')
    with pytest.raises(FileError, match="entities"):
        _ = Package(form(data)).shared_strings


def test_text_about_a_doctype_is_only_text():
    data = replaced(BOOK, STRINGS, "Milk", "<![CDATA[<!DOCTYPE html>]]>")
    assert Package(data).shared_strings[2] == "<!DOCTYPE html>"


@given(st.lists(st.tuples(st.integers(0, len(BOOK) - 1), st.integers(0, 255)), min_size=1))
def test_a_corrupted_file_gives_the_true_content_or_our_error(corruptions):
    data = bytearray(BOOK)
    for position, value in corruptions:
        data[position] = value
    with contextlib.suppress(FileError):
        assert Package(bytes(data)).read(SHEET) == unzipped(BOOK)[SHEET]


def test_a_copy_differs_only_where_it_was_changed():
    original = zipped(unzipped(BOOK) | {"xl/media/crème.bin": b"\x00\x01"})
    package = Package(original)
    package.edit(SHEET).find(".//{*}dimension").set("ref", "A1:Z9")
    copy = package.to_bytes()
    assert make.changed_parts(original, copy) == {SHEET}
    assert b'ref="A1:Z9"' in unzipped(copy)[SHEET]
    assert zipfile.ZipFile(io.BytesIO(copy)).namelist() == list(unzipped(original))


def test_unlinking_removes_only_the_parts_that_nothing_else_uses():
    package = Package(BOOK)
    for part in ("xl/a.xml", "xl/only_a.xml", "xl/shared.xml"):
        package.write(part, b"<a/>", "application/x-test+xml")
    link_id = package.link(SHEET, "test", "xl/a.xml")
    package.link("xl/a.xml", "test", "xl/only_a.xml")
    package.link("xl/a.xml", "test", "xl/shared.xml")
    package.link("xl/workbook.xml", "test", "xl/shared.xml")
    package.unlink(SHEET, link_id)
    parts = unzipped(package.to_bytes())
    assert parts.keys() - unzipped(BOOK).keys() == {"xl/shared.xml"}
    assert parts["[Content_Types].xml"].count(b"x-test") == 1
