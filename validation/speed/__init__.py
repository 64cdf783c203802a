"""Speed against open peers. Run it with `make bench`.

Each race is a module with `prepare(folder)`, which writes what both sides share, and `ours` and `peer`. Those take the
folder, load what they need, and return the function that is timed, which returns the answer.
"""
