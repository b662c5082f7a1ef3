"""Tell a summary that reports an alarm from one that only has the word in it."""

import re

# CAT 240 gives the text no form. Senders shout the word, or put a colon after it.
_ALARM = re.compile(r"(?P<before>\w+ +)?\b(?:ALARMS?\b|(?i:alarms?)(?= *[:=!]))[ :=!]*(?P<after>[^;,.]*)")
_DENIALS = {"no", "zero", "0", "without"}
_NOTHING = re.compile(
    r"(none|no|nil|off|ok|clear(ed)?|inactive|false|normal|free|0+|-+|n/a)( (active|alarms?))?"
)


def reports_alarm(summary: str) -> bool:
    if summary.endswith("; no alarms"):  # A LiteRadar's answer to the word in its user's own text.
        return False
    return any(
        (found["before"] or "").strip().lower() not in _DENIALS
        and not _NOTHING.fullmatch(found["after"].strip().lower())
        for found in _ALARM.finditer(summary)
    )
