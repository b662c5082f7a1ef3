"""Text files as editors save them."""

import pytest

from literadar.host.device.settings_file import loads


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_settings_copied_from_a_web_page_on_a_mac(encoding):
    text = 'sic =\xa042\rsummary = "Bru\u0308cke\xa0A"\r\x1a'
    assert loads(text.encode(encoding), "file") == {"sic": "42", "summary": "Brücke A"}
