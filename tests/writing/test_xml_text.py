import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from lotsched_xl.files import xml_text

AWKWARD = st.lists(
    st.sampled_from(["_", "x", "_x", "0041", "12", "005F", "\x01", "\r", "\n", "&", "<", '"'])
    | st.characters(exclude_categories=["Cs"])
).map("".join)


@pytest.mark.parametrize(
    ("text", "raw"),
    [
        ('<b>&"', "&lt;b&gt;&amp;&quot;"),
        ("bell\x07", "bell_x0007_"),
        ("_x0041_", "_x005F_x0041_"),
        ("a\r\nb", "a&#13;\nb"),
        ("half \ud83d", "half \ufffd"),
    ],
)
def test_escaping(text, raw):
    assert xml_text.escape(text) == raw


@pytest.mark.parametrize(
    ("raw", "text"),
    [
        ("&amp;lt; &#65;&#x42; &apos;", "&lt; AB '"),
        ("a_x000D_\r\nb", "a\r\nb"),
        ("_xD83E__xDD5B_ _xD83E_", "🥛 \ufffd"),
        ("&#x110000;", "\ufffd"),
    ],
)
def test_unescaping(raw, text):
    assert xml_text.unescape(raw) == text


@given(AWKWARD)
def test_any_text_comes_back(text):
    assert xml_text.unescape(xml_text.escape(text)) == text
    runs = etree.fromstring(xml_text.inline_string(text)).iter("t")
    assert "".join(xml_text.decode(run.text or "") for run in runs) == text


@given(AWKWARD)
def test_the_quick_test_never_passes_what_needs_escaping(text):
    assert not xml_text.need_no_escaping([text]) or xml_text.escape(text) == text


def test_labels_hold_no_codes():
    assert xml_text.escape_label("a\x01<\ud800") == "a &lt; "


def test_long_text_is_cut_at_excels_limit_between_characters():
    assert xml_text.escape("a" * 40_000) == "a" * 32_767
    assert xml_text.escape("🥛" * 20_000) == "🥛" * 16_383
