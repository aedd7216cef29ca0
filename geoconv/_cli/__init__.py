"""The `geoconv` command. Its parts import what is heavy only when they run."""

import click

from geoconv._cli.compare import compare, methods
from geoconv._cli.files import convert, info
from geoconv._cli.formats import formats
from geoconv._cli.messages import Commands
from geoconv._version import __version__


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="geoconv", message="%(prog)s %(version)s")
def main() -> None:
    """Convert geodetic coordinates in bulk."""


main.add_command(convert)
main.add_command(info)
main.add_command(formats)
main.add_command(compare)
main.add_command(methods)
