"""The workbooks, in the order of the course. docs/architecture.md shows how to add one."""

from labtools.study.workbook import Workbook, register

WORKBOOKS = (
    Workbook("measurement", "Measurement, error and traceability", ("exercises",)),
    Workbook("primer", "Primer", ("exercises",), unpacked_exercises=3),
    Workbook("air-gauge", "Air gauge"),
    Workbook("cmm", "Coordinate measuring machine"),
    Workbook("pressure", "Pressure transducer"),
    Workbook("gauge-block", "Gauge block"),
    Workbook("heat-meter", "Heat-meter sensor pair"),
    Workbook("model", "Your own model"),
    Workbook("curve", "Calibration curve"),
    Workbook("scatter", "Scatter"),
    Workbook("risk", "Risk", ("exercises",)),
    Workbook("calibration", "Calibration at many points"),
    Workbook(
        "comparison", "Comparison", ("study", "views", "controls", "certificate", "exercises")
    ),
    Workbook("function", "Python function", ("views", "controls")),
)
register(*WORKBOOKS)
