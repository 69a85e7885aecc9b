"""A family of finer and finer meshes for each shape.

A shape that is solved whole has a module here, named for its `geometry.kind`, whose `FAMILY` is its class. The
passages have several families, since their meshes follow the flow and the method: `straight`, `swept` and
`wall_function`.
"""
