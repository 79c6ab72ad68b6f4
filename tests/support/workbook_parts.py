"""Making workbooks part by part, and taking them apart, without the code under test."""

import io
import re
import zipfile

import xlsxwriter

INDEX_PARTS = {
    "[Content_Types].xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/styles.xml",
}


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def replaced(data, part, old, new):
    """A copy with the first match of a regular expression replaced in one part."""
    parts = unzipped(data)
    text, count = re.subn(old, new, parts[part].decode(), count=1)
    assert count, f"{part} has no {old}"
    return zipped(parts | {part: text.encode()})


def changed_parts(before, after):
    """The parts of `before` that `after` lacks or holds otherwise."""
    parts = unzipped(after)
    return {name for name, data in unzipped(before).items() if parts.get(name) != data}


def user_workbook(add=None, **options):
    """A sheet "Items" and whatever `add(book)` makes, laid out as Excel lays out a file."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, **options}) as book:
        sheet = book.add_worksheet("Items")
        sheet.write_row(0, 0, ["Item", "Demand"], book.add_format({"bold": True}))
        sheet.write_row(1, 0, ["Milk", 1200], book.add_format({"num_format": "0.0000"}))
        if add:
            add(book)
    return buffer.getvalue()


def as_strict(data):
    """With the namespaces of ISO 29500 Strict."""
    kinds = rb"spreadsheetml|drawingml|officeDocument"
    usual = re.compile(rb"http://schemas.openxmlformats.org/(%s)/2006/" % kinds)
    strict = rb"http://purl.oclc.org/ooxml/\1/"
    return zipped({name: usual.sub(strict, xml) for name, xml in unzipped(data).items()})


def as_transitional(data):
    strict = re.compile(rb"http://purl.oclc.org/ooxml/(\w+)/")
    usual = rb"http://schemas.openxmlformats.org/\1/2006/"
    return zipped({name: strict.sub(usual, xml) for name, xml in unzipped(data).items()})


def with_prefixes(data):
    """With <x:sheetData> for <sheetData>, as Microsoft's Open XML SDK writes."""
    parts = unzipped(data)
    for name, xml in parts.items():
        if b'xmlns="http://schemas.openxmlformats.org/spreadsheetml' in xml:
            parts[name] = re.sub(rb"<(/?)(?=\w+[ />])", rb"<\1x:", xml).replace(
                b'xmlns="', b'xmlns:x="'
            )
    return zipped(parts)


def in_utf16(data):
    texts = {name: xml.decode() for name, xml in unzipped(data).items()}
    return zipped({k: x.replace("UTF-8", "UTF-16", 1).encode("utf-16") for k, x in texts.items()})


def relocated(data):
    """With the workbook part at book/main.xml."""

    def moved(text):
        return text.replace("xl/", "book/").replace("workbook.xml", "main.xml")

    return zipped({moved(name): moved(xml.decode()) for name, xml in unzipped(data).items()})
