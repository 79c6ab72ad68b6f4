"""The code that runs inside LibreOffice, where it is copied as the package `lotsched_calc`.

LibreOffice has its own Python, which may be as old as 3.8 and has none of our libraries. So these
modules import only each other, the standard library and uno. The worker does all the thinking.
"""
