"""Benchmarks of speed, alone and against other open programs (peers). Run them with `make bench`.

A race times stratafem and one peer on the same problem. Each race is a module with:

- `VARIANTS`: the sizes or versions of the problem. Each function below takes one of them as its last argument.
- `prepare(folder, variant)`: writes the input that both programs share, and returns a description of its size.
- `ours(folder, variant)` and `peer(folder, variant)`: load what they need, and return the function to be timed. That
  function returns the answer, as one number.
- `exact(variant)`, which is optional: the answer to check both against. Without it, the peer's answer is used.
- `TITLE`, `PEER` and `PACKAGE`: the names of the problem, of the peer, and of the peer's Python package.
- `TARGET`: how many times faster than the peer stratafem should be.
- `AGREEMENT`: the fraction by which an answer may differ from the one that it is checked against.
"""
