"""The pictures of results. PyVista colours the fields, and Matplotlib draws the axes, curves and diagrams.

`gallery.py` chooses all the pictures of a run, and is the place to start reading.
"""
