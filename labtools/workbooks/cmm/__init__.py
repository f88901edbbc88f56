"""Coordinate measurements, by the sensitivity analysis method.

Jakubiec, Płowucha, Rosner and Wojtyła, Estimating the uncertainty of coordinate measurements,
part 3: the sensitivity analysis method.
"""
