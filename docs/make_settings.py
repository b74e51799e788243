"""Writes settings.md from the declarations in core/settings.py."""

from pathlib import Path

from worldkiln.core.schema import settings_of
from worldkiln.core.setting_values import describe, toml_value
from worldkiln.core.settings import RECIPE_FORMAT, SECTIONS, Recipe

INTRODUCTION = f"""\
# Settings

<!-- Written by `python docs/make_settings.py`. Edit core/settings.py instead. -->

Each setting has the same name in a [recipe](commands.md#recipes), after `--set` and in the
[sidebar](sidebar.md). This is recipe format {RECIPE_FORMAT}.
"""


def table(title: str, section: type) -> str:
    rows = [f"## {title}", "", "| key | default | takes | meaning |", "| --- | --- | --- | --- |"]
    for name, setting in settings_of(section).items():
        cells = [
            f"`{name}`",
            f"`{toml_value(setting.default)}`",
            describe(setting),
            setting.tooltip,
        ]
        rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(rows) + "\n"


def page() -> str:
    sections = [table(f"[{name}]", section) for name, section in SECTIONS.items()]
    return "\n".join([INTRODUCTION, table("Top level", Recipe), *sections])


if __name__ == "__main__":
    Path(__file__).with_name("settings.md").write_text(page(), encoding="utf-8")
