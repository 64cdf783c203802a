"""Readers for a user's files: borehole tables, DXF drawings, earthquake records and measured readings.

Every reader converts to the package's units, and refuses a file whose meaning is in doubt. An error message starts in
lower case, because it is printed after the file's name. docs/files.md describes the formats.
"""
