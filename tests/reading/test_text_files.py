import pytest

from lotsched_xl.errors import FileError
from lotsched_xl.files.reading import is_workbook, limits, read_file
from lotsched_xl.paper.economic import economic_cycle
from tests.support.paths import CASES
from tests.support.reading import assert_is_paper, refusal

PAPER_CYCLE = 0.945055829740291
TEXT = (
    "Item,Demand,Production rate,Setup cost,Holding cost,Decay rate,Unit cost,Disposal cost\n"
    "A,1000,2000,1000,2,0.01,20,7\nB,1500,3000,1500,3,0.02,18,9\nC,2000,4000,1300,4,0.03,16,8\n"
)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "items.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(path, **options)

    return read


@pytest.mark.parametrize("path", sorted(CASES.glob("reading/same-*")), ids=lambda path: path.stem)
def test_tables_as_people_save_them(path):
    inputs = read_file(path)
    assert economic_cycle(inputs.items) == pytest.approx(PAPER_CYCLE, rel=1e-12)
    assert inputs.warnings == []


@pytest.mark.parametrize(
    ("case", "words"),
    {
        "blank-and-error": ["B2 (A)", "blank", "F4 (C)", "#N/A"],
        "duration-without-unit": ["I1", "I2", "no unit"],
        "misspelt-column": ["F1", '"Deccay rate"', '"Decay rate"'],
        "rate-below-demand": ["C3 (B)", "3,000", "3,500"],
        "twice-listed": ["A4 (A)", "twice", "A2"],
    }.items(),
)
def test_refused_cases(case, words):
    message = refusal(read_file, CASES / "reading" / f"refuse-{case}.csv")
    assert all(word in message for word in words)


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        pytest.param(TEXT + ",,,,,,,\r\n" * 400_000, id="empty rows"),
        TEXT.replace(",", "\t"),
        TEXT.replace(",", " | "),
        TEXT.replace(",", ";").replace(".", ","),
        "sep=;\n" + TEXT.replace(",", ";"),
        "Plan, draft, of May, by line, net\n" + TEXT.replace(",", ";"),
        TEXT.replace("\n", ",\n").replace(",1500,3000", ', "1,500", "3,000"'),
        TEXT.replace("Setup cost", '"Setup\ncost"').strip() + "\x1a",
    ],
)
def test_separators_and_line_ends(read, text):
    assert_is_paper(read(text))


@pytest.mark.parametrize(
    ("encoding", "name"),
    {
        "utf-8-sig": "Süßrahm", "utf-16": "Кефир", "utf-16-be": "Crème", "utf-32": "Crème",
        "cp1252": "Süßrahm €", "cp1251": "Кефир био", "cp932": "ヨーグルト", "gbk": "酸奶饮料",
        "cp949": "요구르트",
    }.items(),
)  # fmt: skip
def test_encodings(read, encoding, name):
    inputs = read(TEXT.replace("A,", f"{name},").encode(encoding))
    assert_is_paper(inputs, [name, "B", "C"])
    assert any("code page" in note for note in inputs.notes) == (not encoding.startswith("utf"))


def test_a_code_page_can_be_named(read):
    data = TEXT.replace("A,", "Śmietana,").encode("cp1250")
    assert read(data, overrides={"encoding": "cp1250"}).items.names[0] == "Śmietana"
    with pytest.raises(FileError, match="not an encoding"):
        read(data, overrides={"Encoding": "polish"})


def test_codes_and_quotation_marks(read):
    text = TEXT.replace("A,", '="007",').replace("B,", '"12" pizza,').replace("C,", '9" tin,')
    assert read(text).items.names == ("007", "12 pizza", '9" tin')


def test_a_separator_within_a_number_is_refused(read):
    assert refusal(read, TEXT.replace("18,9", "18,5,9")).startswith("I3 (B): the row has 9 fields")
    blank_at_end = TEXT.replace("\n", ",\n").replace("cost,\n", "cost,Notes\n")
    assert "the row has 10 fields" in refusal(read, blank_at_end.replace("18,9", "18,5,9"))


def test_a_file_that_was_cut_short_gets_a_warning(read):
    assert "cut short" in read(TEXT.removesuffix(",8\n")).warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        (TEXT.replace("B,", '"B,'), "row 3 that is never closed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither a workbook nor a table"),
        ("<html><table>", "neither a workbook nor a table"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
    ],
)
def test_broken_files(read, content, words):
    with pytest.raises(FileError, match=words):
        read(content)


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_TEXT_BYTES", "MAX_ROWS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(FileError, match="past the limit"):
        read(TEXT)


def test_a_missing_file(tmp_path):
    assert not is_workbook(tmp_path / "none.csv")
    with pytest.raises(FileError, match="There is no file"):
        read_file(tmp_path / "none.csv")
