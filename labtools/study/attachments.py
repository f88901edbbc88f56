"""The laboratory's own files, which are saved inside a study: its logo and its translation."""

import base64
import functools
import itertools
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from labtools.base import disk
from labtools.base.catalogues import Catalogue, read_catalogue
from labtools.base.errors import InputError, quoted
from labtools.base.keys import key
from labtools.base.paths import Data, get_path, set_path
from labtools.base.schema import Section
from labtools.gum.conformity import OUTCOMES

MAX_ATTACHMENT_BYTES = 300_000
# How each kind of picture begins, and what marks its end.
_PICTURES = {
    "image/png": (b"\x89PNG\r\n\x1a\n", b"IEND"),
    "image/jpeg": (b"\xff\xd8\xff", b"\xff\xd9"),
}


def _check_size(size: int, name: str) -> None:
    if size > MAX_ATTACHMENT_BYTES:
        problem = f"{name} is larger than {MAX_ATTACHMENT_BYTES // 1000} kB."
        raise InputError(f"{problem} Save a smaller copy, and use that.")


class Attachment(Section):
    endings: ClassVar[str]
    name: Annotated[str, Field(max_length=200)] = key("File", "The name that its file had.")
    content: str = key("Content", "A picture is in Base64.")

    @staticmethod
    def as_text(content: bytes, name: str) -> str:
        raise NotImplementedError

    @classmethod
    def of_file(cls, name: str, content: bytes) -> Self:
        _check_size(len(content), name)
        return cls.parse({"name": name[:200], "content": cls.as_text(content, name)})

    @model_validator(mode="before")
    @classmethod
    def _is_no_name(cls, given: Any) -> Any:
        if isinstance(given, str):
            raise InputError(
                f"this names the file {quoted(given)}, which only a study file on disk can do. On "
                "a page, remove the line, and choose the file in the certificate's form."
            )
        return given


@functools.lru_cache(maxsize=4)  # a slider validates the study at every step
def _media_type(content: str, name: str) -> str:
    _check_size(len(content.rstrip("=")) * 3 // 4, name)
    try:
        picture = base64.b64decode(content, validate=True)
    except ValueError:
        picture = b""
    for kind, (start, end) in _PICTURES.items():
        if picture.startswith(start) and end in picture:
            return kind
    raise InputError(
        f"{name} is not a complete PNG or JPEG picture. Save the logo as one of these."
    )


class Logo(Attachment):
    endings: ClassVar[str] = ".png,.jpg,.jpeg"

    @staticmethod
    def as_text(content: bytes, name: str) -> str:
        return base64.b64encode(content).decode()

    @model_validator(mode="after")
    def _is_a_picture(self) -> Self:
        _media_type(self.content, self.name)
        return self

    @property
    def address(self) -> str:
        return f"data:{_media_type(self.content, self.name)};base64,{self.content}"


class Translation(Attachment):
    endings: ClassVar[str] = ".po"

    @staticmethod
    def as_text(content: bytes, name: str) -> str:
        """No code page has both Polish letters and the wording's Δ and ν, so none is guessed."""
        try:
            return content.decode("utf-8-sig")
        except UnicodeDecodeError:
            raise InputError(
                f"{name} is not in UTF-8. Save it again, with that encoding."
            ) from None

    @model_validator(mode="after")
    def _is_a_catalogue(self) -> Self:
        _check_size(len(self.content), self.name)
        wording = self.catalogue.over_ours()
        for one, other in itertools.combinations(OUTCOMES, 2):
            if wording.get(one, one).casefold() == wording.get(other, other).casefold():
                problem = f"{self.name} has the same words for “{one}” and “{other}”."
                raise InputError(f"{problem} Give each decision its own.")
        return self

    @property
    def catalogue(self) -> Catalogue:
        return read_catalogue(self.content, self.name)


ATTACHMENTS: dict[str, type[Attachment]] = {
    "certificate.logo": Logo,
    "certificate.translation": Translation,
}


def named_attachments(keys: Data, folder: Path) -> dict[str, Path]:
    """The files that a study's keys name, by the paths of those keys."""
    names = {path: get_path(keys, path) for path in ATTACHMENTS}
    return {p: folder / n.replace("\\", "/") for p, n in names.items() if isinstance(n, str)}


def with_attachments(keys: Data, folder: Path) -> Data:
    """The keys with the content of those files, in place of their names."""
    for path, file in named_attachments(keys, folder).items():
        try:
            attached = ATTACHMENTS[path].of_file(file.name, disk.read_bytes(file))
        except InputError as error:
            raise InputError(error.problem, path) from None
        keys = set_path(keys, path, attached.model_dump())
    return keys
