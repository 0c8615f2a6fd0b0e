"""A period's report for people. The terminal, the page, the PDF and the mail share its words."""
