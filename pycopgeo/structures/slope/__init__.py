"""The method of slices: a `section` and one of its `surfaces` give slices, which a method solves.

`search` finds the least FS. All but `section` are compiled, so they are imported on first use.
"""
