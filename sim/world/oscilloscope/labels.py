"""What an export's preamble calls its channels, apart from the titles of their columns."""

import re

from literadar.sim.world.oscilloscope.table import Table

_LABEL_ROW = re.compile(r"[#;]?\s*((channel|trace|signal) ?)?(labels?|names?):?|signals?|", re.IGNORECASE)
# As in sigrok's "; Channels (3/8): Trigger, Bearing, Heading".
_LIST = re.compile(r"^[#;\t ]*(?:channels|columns|signals|labels|names)(?: \(\d+/\d+\))?:(.*)", re.I | re.M)


def preamble(table: Table) -> str:
    """Each key before its value. Rigol puts `Start` and `Increment` above theirs."""
    rows = table.head + table.beside
    if len(table.head) > 1:
        rows += [
            list(pair) for pair in zip(*table.head[-2:], strict=False) if pair[0] in ("Start", "Increment")
        ]
    return "\n".join("\t".join(row) for row in rows)


def sources(table: Table, places: list[int]) -> dict[int, str]:
    """The names of the channels in these columns, where the preamble lists them."""
    listed = [re.split(r"\s*[\t,;]\s*", match[1].strip()) for match in _LIST.finditer(preamble(table))]
    for row in table.head + table.beside:
        if row[0] in ("Source", "Channel"):
            listed.append([field for field in row if field and field != row[0]])
    for names in listed:
        for columns in (places, list(table.columns)):
            if len(names) == len(columns):
                return dict(zip(columns, names, strict=True))
    return {}


def label(table: Table, place: int, name: str) -> str:
    """What the user typed on the instrument for a channel: in a row of labels, or as in `CH1: Trigger`."""
    for row in table.head:
        if _LABEL_ROW.fullmatch(row[0]) and 0 < place < len(row) and row[place] not in ("", name):
            return row[place]
    for row in table.beside:
        if _LABEL_ROW.fullmatch(row[0]) and len(row) == len(table.columns) == 2:
            return row[1]
    said = (
        rf"(?:^|[\t,#;])\s*{re.escape(name)}(?: label\s*[:=\t]| name\s*[:=\t]|\s*[:=])\s*([^\W\d][^\t\n,;:]*)"
    )
    match = re.search(said, preamble(table), re.IGNORECASE | re.MULTILINE) if name else None
    return match[1].strip() if match else ""
