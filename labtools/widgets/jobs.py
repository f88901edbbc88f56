"""What a page does when the user's own data comes in, and when a new job is asked for."""

from labtools.base.errors import join_names
from labtools.base.paths import Data, get_path
from labtools.study import job
from labtools.study.certificate import LABORATORY_KEYS
from labtools.widgets.state import State


def with_laboratory(example: Data, draft: Data) -> Data:
    """An example's keys, with the laboratory's entries of the draft's certificate."""
    given = {key: get_path(draft, f"certificate.{key}") for key in LABORATORY_KEYS}
    own = {key: entry for key, entry in given.items() if entry not in (None, "")}
    return example | {"certificate": example.get("certificate", {}) | own} if own else example


def _cleared(page: State, draft: Data, changes: Data) -> str:
    entries = page.evaluation.entries(draft)
    paths = (path for path in changes if path != "title" and not path.startswith("unconfirmed."))
    names = join_names((f"“{name}”" for name in entries.names(paths)), 8)
    return f"Cleared: {names}." if names else ""


def _with_first_view(page: State, draft: Data) -> Data:
    return draft | {"view": type(page.study.view)().model_dump(exclude_none=True)}


def with_own_data(page: State, draft: Data) -> tuple[Data, str]:
    """The draft into which a control has just put the user's data, and what to say of that.

    On an example, this starts a job. In a job, a new table may be the next job's, so we ask.
    """
    kind, is_table = type(page.study), page.arrival == "table"
    keys = kind.keys_of_job(draft)
    if page.is_example:
        changes = job.after_example(kind, draft, page.start, keys, clears=is_table)
        started = job.with_changes(draft, changes)
        if not is_table:
            return started, ""
        if keys.table != "readings" and draft.get("readings") is page.start.get("readings"):
            started = kind.without_table(started)
            changes |= {"readings": None} if draft.get("readings") else {}
        return _with_first_view(page, started), _cleared(page, draft, changes)
    is_placeholder = keys.table in job.marks(page.draft)
    has_begun = not is_placeholder and (keys.table in page.draft or not page.fault)
    if is_table and has_begun and job.item_entries(kind, draft, keys):
        return job.with_changes(draft, {job.mark(keys.table): job.REPLACED}), ""
    return draft, ""


def new_job(page: State) -> tuple[Data, str]:
    """A draft that has only the laboratory's entries, and what is still to be entered."""
    kind, draft = type(page.study), page.draft
    keys = kind.keys_of_job(draft)
    if page.is_example:
        if draft.get("readings") is page.start.get("readings"):
            draft = kind.without_table(draft)
        draft = job.with_changes(
            draft, job.after_example(kind, draft, page.start, keys, clears=True)
        )
    changes = job.after_job(kind, draft, keys)
    said = f"A new job. Still to be entered: {keys.needs}. {_cleared(page, draft, changes)}"
    draft = kind.without_measurements(job.with_changes(draft, changes))
    return _with_first_view(page, draft), said.strip()
