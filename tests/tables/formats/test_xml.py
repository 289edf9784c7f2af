import pytest

from maxrel.core.errors import InputError
from maxrel.core.table import Upload
from maxrel.tables.formats import xml


def read(content):
    return xml.read_xml(Upload("tree.xml", content if isinstance(content, bytes) else content.encode(), ""))


def test_tags_keep_their_attributes_and_lines():
    root = read('<!DOCTYPE a>\n<a>\n<!-- remark -->\n<b name="x &amp; &#233;">words</b></a>')
    (child,) = root.children
    assert (root.name, root.line, root.has_text) == ("a", 2, False)
    assert (child.attributes, child.line, child.has_text) == ({"name": "x & é"}, 4, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1251"])
def test_a_declared_encoding_is_read(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?><a name="насос"/>'
    assert read(text.encode(encoding)).attributes["name"] == "насос"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_entity_is_not_expanded(encoding):
    text = '<!DOCTYPE a [<!ENTITY x "ab"><!ENTITY y "&x;&x;">]><a name="&y;"/>'
    with pytest.raises(InputError, match="entities are never expanded"):
        read(text.encode(encoding))


@pytest.mark.parametrize(
    "template",
    ['<!DOCTYPE a [<!ENTITY x SYSTEM "{}">]><a>&x;</a>', '<!DOCTYPE a [<!ENTITY % x SYSTEM "{}">%x;]><a/>'],
)
def test_an_entity_in_another_file_is_refused(tmp_path, template):
    other = tmp_path / "other.txt"
    other.write_text("<!-- nothing -->")
    with pytest.raises(InputError, match="entities are never expanded"):
        read(template.format(other.as_uri()))


def test_a_document_type_in_another_file_is_not_read(tmp_path):
    other = tmp_path / "other.dtd"
    other.write_text('<!ATTLIST a added CDATA "yes">')
    assert read(f'<!DOCTYPE a SYSTEM "{other.as_uri()}"><a/>').attributes == {}


def test_an_entity_of_an_unread_document_type_is_not_dropped_in_silence(tmp_path):
    other = tmp_path / "other.dtd"
    other.write_text('<!ENTITY zeros "000">')
    with pytest.raises(InputError, match="entities are never expanded"):
        read(f'<!DOCTYPE a SYSTEM "{other.as_uri()}"><a value="0.&zeros;1"/>')


def test_nor_is_one_that_an_undefined_part_of_the_document_type_might_declare():
    with pytest.raises(InputError, match="entities are never expanded"):
        read('<!DOCTYPE a [%missing;]><a value="0.&zeros;1"/>')


def test_nesting_is_read_up_to_the_limit_and_no_further():
    assert read("<a>" * xml.MAX_DEPTH + "</a>" * xml.MAX_DEPTH).name == "a"
    with pytest.raises(InputError, match="nested more than 10,000 deep"):
        read("<a>" * (xml.MAX_DEPTH + 1))


def test_the_number_of_tags_is_limited(monkeypatch):
    monkeypatch.setattr(xml, "MAX_TAGS", 3)
    with pytest.raises(InputError, match="more than 3 tags"):
        read("<a><b/><b/><b/></a>")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<a>\n<b></a>", "line 2: this is not well-formed XML .mismatched tag"),
        ("", "not well-formed"),
        ("<a>&x;</a>", "undefined entity"),
        ('<?xml version="1.0" encoding="unheard-of"?><a/>', "Save it as UTF-8"),
    ],
)
def test_broken_files_are_refused_plainly(text, words):
    with pytest.raises(InputError, match=words):
        read(text)
