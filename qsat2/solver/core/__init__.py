"""The algorithms: integers for the graph, and a field call for every number.

A module with a .pxd file beside it is compiled by Cython where a C compiler exists. The .pxd adds C types
and nothing else, so the compiled and the plain module are the same program.
"""
