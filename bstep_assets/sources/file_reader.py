"""Reading one file: unpack it, recognise what is inside, and hand each table to its reader."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from bstep_assets.errors import InputError
from bstep_assets.files.archives import Member, read_bytes, unpack
from bstep_assets.files.hints import SourceOptions
from bstep_assets.files.questions import REPEATED, Hints, Question, Refusal, all_questions
from bstep_assets.files.table import Declined, Layout, NotNeeded
from bstep_assets.files.unknown_files import explain
from bstep_assets.sources.publishers import boundaries
from bstep_assets.sources.registry import LAYOUTS
from bstep_assets.sources.sheet_reader import Reading, read_sheets
from bstep_assets.sources.typed_rows import typed_part

SMALL_FILE = 300_000  # bytes; a larger one takes too long to read under every choice


def read_file(
    path: Path, options: SourceOptions | None = None, layouts: Sequence[Layout] = LAYOUTS
) -> Reading:
    """Read one file. Raises InputError if it is damaged, unrecognised or declined."""
    path, options = Path(path), options or SourceOptions()
    beside = sorted(path.parent.glob("*")) if path.suffix.lower() == ".shp" else []
    files = [path, *(each for each in beside if boundaries.is_sidecar(each.name, path.name))]
    members = [Member((each.as_posix(),), read_bytes(each, str(each), options)) for each in files]
    with asking_everything(members, options, layouts):
        return read_members(members, options, layouts)


@contextmanager
def asking_everything(
    files: list[Member], options: SourceOptions, layouts: Sequence[Layout] = LAYOUTS
) -> Iterator[None]:
    """A refusal that flags can settle gains every other question that the file would raise."""
    name = files[0].names[0]

    def read(hints: Hints) -> list[Question]:
        return read_members(files, options.with_hint(**hints, match=name), layouts).doubts

    try:
        yield
    except Refusal as refusal:
        if refusal.questions:
            given = options.hint_for(files[0].label).model_dump(include=set(REPEATED), exclude_none=True)
            found = all_questions(refusal.questions[0], read, given, len(files[0].data) < SMALL_FILE)
            refusal.ask(found)
        raise


def read_members(files: list[Member], options: SourceOptions, layouts: Sequence[Layout] = LAYOUTS) -> Reading:
    """Read one file, which is followed by its sidecars if it is a loose shapefile."""
    try:
        members = [member for file in files for member in unpack(file, options)]
        return _read_unpacked(members, files[0].label, options, layouts)
    except MemoryError:
        remedy = "Split it into one file a state, or allow more memory."
        raise InputError(files[0].label, "there is not enough memory to read it", remedy) from None


def _read_unpacked(
    members: list[Member], label: str, options: SourceOptions, layouts: Sequence[Layout]
) -> Reading:
    shapefiles = [member.label for member in members if member.label.lower().endswith(".shp")]
    reading = Reading()
    declined = reading.declined
    for member in members:
        hints = options.hints_for(member.paths[0], "/".join(member.paths))
        if hints[0].ignore or any(boundaries.is_sidecar(member.label, each) for each in shapefiles):
            continue
        before = len(reading.parts) + len(declined)
        if boundaries.is_map(member.data):
            sidecars = [each for each in members if boundaries.is_sidecar(each.label, member.label)]
            try:
                part = boundaries.read_map(member, sidecars, hints[0])
                reading.parts.append(typed_part(part, member, hints[0], member.label))
            except Declined as reason:
                declined.append(reason)
        else:
            for hint in hints:
                read_sheets(member, hint, options, layouts, reading)
        if before == len(reading.parts) + len(declined):
            declined.append(explain(member, layouts))
    reasons = [reason for reason in declined if not isinstance(reason, NotNeeded)]
    if not reading.parts:
        empty = Declined(label, "it is ignored by a hint or holds no files", "It can be removed.")
        likest = max(declined or [empty], key=lambda each: getattr(each, "likeness", 0))
        raise reasons[0] if reasons else likest
    reading.warnings = list(dict.fromkeys([*reading.warnings, *(f"Not used: {each}" for each in reasons)]))
    return reading
