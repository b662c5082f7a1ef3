"""The settings' reference page: `python -m literadar.soc.settings_page > docs/settings.md`."""

from literadar.soc.settings import GROUPS, PROFILES, SETTINGS

_INTRODUCTION = """\
# Settings

<!-- Generated from soc/settings.py by `python -m literadar.soc.settings_page`. -->

Change them on the [console](console.md) or with [`literadar config`](host.md#config). A build narrows
the limits in codes to its ADC's full scale, and offers [its ADC's sampling rates](boards.md#build-options).
The tag names a setting in [the flash](console.md#saved-settings)."""


def page() -> str:
    lines = [_INTRODUCTION]
    for group, settings in GROUPS.items():
        lines += [f"\n## {group}\n", "| Key | Default | Allowed | Meaning | Tag |", "|---|---|---|---|--:|"]
        lines += [
            f"| `{s.name}` | {s.default} | {s.kind.allowed} | {s.help} | {s.tag or ''} |" for s in settings
        ]
    for name, values in PROFILES.items():
        changed = [f"`{key} {value}`" for key, value in values.items() if value != SETTINGS[key].default]
        restored = [f"`{key}`" for key, value in values.items() if value == SETTINGS[key].default]
        lines += [f"\n## Profile `{name}`\n", f"Sets {', '.join(changed)}.\n"]
        lines += [f"Returns these to their defaults, and leaves all others alone: {', '.join(restored)}."]
    return "\n".join(lines)


if __name__ == "__main__":
    print(page())
