from labtools.files.studies import example
from labtools.published.comparison import Comparison, Row


def comparisons():
    torque = example("torque").evaluate().result.value
    return [Comparison("A lever", [Row("Torque (N·m)", "49.05", torque)])]
