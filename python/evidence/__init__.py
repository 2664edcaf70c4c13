"""What computes the tables in docs/. It belongs to the repository, not to the installed package.

Each topic is a module with `tables(out)`, which returns DataFrames by name. `python -m evidence [TOPIC ...]`
puts each table between its marks in docs/, `<!-- table: NAME -->` and `<!-- end -->`; without marks, in
docs/results/tables.
"""
