"""Everything drawn for paper: PDFs and saved charts."""

__all__: list[str] = []
