import ast
import re

from literadar.firmware.packing import pack

SOURCE = r"""
/* print("a comment) */
print(ready ? "the \"radar\" turns at %u rpm\n" : "the radar is still?", c == '"', is_word(x, "one sample"));
const char *help = PROSE("the radar's %.*s"), *word = "the radar", *key = PROSE("radar");
"""


def test_only_printed_text_is_packed_and_it_unpacks_to_itself():
    packed, pairs = pack({"file": SOURCE})
    pairs = ast.literal_eval(pairs)

    def unpacked(text):
        return "".join(c if c < "\x80" else unpacked(pairs[2 * ord(c) - 256 :][:2]) for c in text)

    def literals(source):
        code = source.partition("*/")[2].replace("'\"'", "")
        return [ast.literal_eval(each) for each in re.findall(r'"(?:[^"\\]|\\.)*"', code)]

    before, after = literals(SOURCE), literals(packed["file"])
    assert list(map(unpacked, after)) == before
    assert [text for text in after if text.isascii()] == ["one sample", "the radar", "radar"]
    assert "%u" in after[0] and "%.*s" in after[3]
