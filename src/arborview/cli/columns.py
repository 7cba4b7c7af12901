"""arborview columns"""

import typer

app = typer.Typer(help="Build, section, measure and fit cortical microcolumns.")
