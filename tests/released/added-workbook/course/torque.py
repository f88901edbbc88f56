from labtools.course.exercise import Dice, Task


def lever(dice: Dice) -> Task:
    mass = dice.between(1, 9)
    return Task(
        title="Lever",
        question=f"What torque do {mass:g} kg give on 1 m?",
        unit="N·m",
        answer=9.81 * mass,
        steps="T = m·g·l =",
        by_hand=9.81 * mass,
        mistake=mass,
        hint="Multiply by g.",
    )


EXERCISES = (lever,)
