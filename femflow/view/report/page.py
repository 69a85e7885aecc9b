"""A report as HTML. The page has no scripts, and its policy forbids it to fetch anything."""

from __future__ import annotations

import base64
import html
from importlib.resources import files

from femflow.view.export import encoded
from femflow.view.report.content import Cell, Chart, Report, Table, written

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(report: Report) -> str:
    chapters = [chapter for chapter in report.chapters if chapter.parts]
    links = "".join(f'<a href="#part-{i}">{_text(chapter.heading)}</a>' for i, chapter in enumerate(chapters))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>{_text(report.title)}</title>",
        f"<style>\n{files(__package__).joinpath('page.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f'<h1 dir="auto">{_text(report.title)}</h1>',
        f'<p class="summary">{_text(report.summary)}</p>\n<nav>{links}</nav>',
    ]
    if report.warnings:
        items = "".join(f"<li>{_text(warning)}</li>" for warning in report.warnings)
        lines.append(f"<aside><h2>Warnings</h2><ul>{items}</ul></aside>")
    for index, chapter in enumerate(chapters):
        lines.append(f'<section id="part-{index}">\n<h2>{_text(chapter.heading)}</h2>')
        lines += [_part(part) for part in chapter.parts]
        lines.append("</section>")
    return "\n".join([*lines, "</body>\n</html>\n"])


def _text(words: object) -> str:
    return html.escape("".join(" " if letter < " " else letter for letter in str(words)))


def _part(part: str | Table | Chart) -> str:
    if isinstance(part, Table):
        return _table(part)
    return _figure(part) if isinstance(part, Chart) else f"<p>{_text(part)}</p>"


def _figure(chart: Chart) -> str:
    kind, media = ("png", "png") if chart.raster else ("svg", "svg+xml")
    data = base64.b64encode(encoded(chart.figure, kind, dpi=180)).decode()
    width = round(chart.figure.get_figwidth() * 96)
    image = f'<img src="data:image/{media};base64,{data}" alt="{_text(chart.caption)}" width="{width}">'
    return f"<figure>{image}<figcaption>{_text(chart.caption)}</figcaption></figure>"


def _table(table: Table) -> str:
    """An error has a cell of its own, so that the ± signs line up."""
    styles = [' class="number"' * table.numeric(column) for column in range(len(table.columns))]
    measured = [table.measured(column) for column in range(len(table.columns))]

    def cell(column: int, content: Cell) -> str:
        value, error = map(_text, written(content))
        beside = f'<td class="error">{error and f"± {error}"}</td>' * measured[column]
        return f"<td{styles[column]}>{value}</td>{beside}"

    head = "".join(
        f'<th colspan="2">{_text(name)}</th>' if wide else f"<th{style}>{_text(name)}</th>"
        for name, style, wide in zip(table.columns, styles, measured, strict=True)
    )
    rows = "\n".join(f"<tr>{''.join(cell(*item) for item in enumerate(row))}</tr>" for row in table.rows)
    body = f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}\n</tbody></table>"
    return f'<figure><figcaption>{_text(table.caption)}</figcaption><div class="wide">{body}</div></figure>'
