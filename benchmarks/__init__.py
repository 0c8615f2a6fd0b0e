"""Speed, memory and fault runs. `python -m benchmarks --help` lists them."""
