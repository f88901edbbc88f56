"""A control that takes many studies at once, from a dialog or by a drop on the page."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from labtools.base import limits
from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.study.files import EMBEDDED
from labtools.widgets.controls import Control
from labtools.widgets.state import State


@dataclass
class OpenStudies(Control):
    """`action` gets each file's name and content, and a sentence for each that was not sent.

    Of a report the browser sends only the study, which is a thousandth of it.
    """

    label: str
    action: Callable[[State, Sequence[tuple[str, bytes]], Mapping[str, str]], Data]
    most: int
    owns: tuple[str, ...] = ()

    @property
    def own_keys(self) -> tuple[str, ...]:
        return self.owns

    def describe(self, page: State) -> Data:
        return {
            "type": "studies",
            "most": self.most,
            "bytes": limits.FILE_BYTES,
            "embedded": EMBEDDED,
        }

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        if (count := value["count"]) > self.most or len(value["files"]) > self.most:
            raise InputError(
                f"These are {count:,} files, and the limit is {self.most}. Choose fewer."
            )
        sent = [each for each in value["files"] if "size" in each]
        ends = itertools.pairwise([0, *itertools.accumulate(each["size"] for each in sent)])
        files = [
            (each["name"][:200], content[a:b]) for each, (a, b) in zip(sent, ends, strict=True)
        ]
        problems = {
            "large": f"does not fit: the studies may have {limits.FILE_BYTES // 10**6} MB together",
            "unread": "cannot be read. Close it in other programs; of a folder, choose its files",
        }
        faults = {each["name"][:200]: each["fault"] for each in value["files"] if "fault" in each}
        return self.action(page, files, {n: f"{n} {problems[f]}." for n, f in faults.items()})
