"""The engine for several products, machines or prices: a linear program decides on each path."""
