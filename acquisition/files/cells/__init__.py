"""One cell as a number or as text."""
