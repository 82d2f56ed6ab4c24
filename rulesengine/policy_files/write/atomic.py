"""Output appears whole or not at all, and never in place of something that was read."""

import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import TracebackType

from rulesengine.diagnostics import Place, refusal
from rulesengine.engine import Program, named_files
from rulesengine.policy_files.read.source import Progress, share_of
from rulesengine.policy_files.write.pieces import CSV, EXCEL, PARQUET, Piece, join
from rulesengine.policy_files.write.staging import Staging
from rulesengine.sheets.cells import fold

_FORMATS = {CSV: CSV, ".tsv": CSV, EXCEL: EXCEL, PARQUET: PARQUET, ".pq": PARQUET}


def _same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


class Output:
    """One file or, for a folder of parts and a name with no ending, a folder with a file for each part."""

    def __init__(self, path: Path, policies: Path, parts: Sequence[Path]) -> None:
        self.path, self._place, self._target = path, Place(str(path)), path.resolve()
        self._parts, self._split = parts, policies.is_dir() and (not path.suffix or path.is_dir())
        if self._split:
            self.formats = [_FORMATS[part.suffix.lower()] for part in parts]
            self.files = [
                self._target / f"{part.stem}{end}" for part, end in zip(parts, self.formats, strict=True)
            ]
            self._check_folder()
        elif path.suffix.lower() in (CSV, EXCEL, PARQUET) and (path.is_file() or not path.exists()):
            self.formats, self.files = [path.suffix.lower()] * len(parts), [self._target]
        else:
            hint = "Name a file that ends in .csv, .xlsx or .parquet."
            raise refusal("bad-output", "This is not a kind of file that can be written.", self._place, hint)
        if not self._target.parent.is_dir():
            raise refusal("bad-output", "Its folder does not exist.", self._place, "Make the folder first.")
        self.spare(parts)
        if policies.is_dir() and _same(self._target.parent, policies):
            message = "It is in the folder of policies, so the next run would read it as one of them."
            raise refusal("bad-output", message, self._place, "Write it somewhere else.")
        for file in filter(Path.is_file, self.files):
            file.open("ab").close()  # if Excel has it open, better to learn so now than at the end

    def _check_folder(self) -> None:
        if len(set(self.files)) < len(self.files):
            message = "Two parts have the same name but for its ending."
            raise refusal("bad-output", message, self._place, "Rename one, or write a single file.")
        held = self._target.iterdir() if self._target.is_dir() else [self._target] * self._target.exists()
        if other := next((file for file in held if file not in self.files and file.name[0] != "."), None):
            message = f"'{other.name}' is there already, and is not a result of these policies."
            raise refusal("bad-output", message, self._place, "Name a new or empty folder.")

    def spare(self, others: Iterable[Path]) -> None:
        """Refuse to write over any of these."""
        named, existing = set(self.files), {_identity(file) for file in self.files if file.exists()}
        for other in others:
            if other.resolve() in named or (existing and other.exists() and _identity(other) in existing):
                message = f"Writing here would replace {other}, which this run also uses."
                raise refusal("bad-output", message, self._place, "Give it a name of its own.")

    def spare_spec(self, program: Program) -> None:
        self.spare([*(file.path for file in program.specs), *named_files(program)])

    def __enter__(self) -> "Output":
        # Beside the target, so that the last step is only a change of name.
        try:
            self._staging = Staging(self._target.parent)
        except OSError as error:
            message = f"Nothing can be written in its folder: {error.strerror}."
            raise refusal("bad-output", message, self._place, "Choose another folder.") from None
        self.folder = self._staging.folder
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._staging.remove()

    def prepare(self, pieces: Sequence[Piece], progress: Progress) -> None:
        """One piece for each part."""
        for part, piece in zip(self._parts, pieces, strict=True):
            if not self._split and _names(piece) != _names(pieces[0]):
                message = f"Its columns are not those of {self._parts[0].name}, in the same order."
                hint = "Make them the same, or write a folder: give an output name with no ending."
                raise refusal("parts-differ", message, Place(str(part)), hint)
        for number, group in enumerate([[piece] for piece in pieces] if self._split else [pieces]):
            join(group, self.folder / f"whole-{number}", share_of(progress, number, len(self.files)))

    def publish(self) -> None:
        self.files[0].parent.mkdir(exist_ok=True)
        for number, file in enumerate(self.files):
            if file.exists():
                shutil.copymode(file, self.folder / f"whole-{number}")
            (self.folder / f"whole-{number}").replace(file)


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def _names(piece: Piece) -> list[str]:
    return [fold(header) for header in piece.layout.own]
