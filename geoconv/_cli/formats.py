"""`geoconv formats`."""

import click

from geoconv._formats.table import FORMATS


@click.command()
def formats() -> None:
    """List the file formats, by the names that --format and --to-format take."""
    rows = [("name", "format", "suffixes", "use", "extra")]
    for each in FORMATS:
        use, extra = "read, write" if each.writer else "read", each.needs[1] if each.needs else ""
        rows.append((each.name, each.title, " ".join(each.suffixes), use, extra))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
