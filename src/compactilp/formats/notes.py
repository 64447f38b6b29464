"""What a reader saw and assumed, beside the instance that it made. Readers never warn: `source.py` does."""

from dataclasses import dataclass, field

from compactilp.support.errors import file_error, shown


@dataclass
class Notes:
    file: str | None = None
    assumptions: list[str] = field(default_factory=list)
    summary: str = ""  # what was read, in a line
    weights_from: str | None = None  # the attribute, column or file that gave the weights
    unread_numbers: list[str] = field(default_factory=list)  # attributes or columns that may be weights
    unweighed: int = 0  # items that weigh 1 because they lack the weight that others have

    def assume(self, reading: str, remedy: str, line: int | None = None) -> None:
        """The input could mean two things. `reading` is the one that was taken, and `remedy` settles it."""
        text = f"{reading}; {remedy}"
        self.assumptions.append(text if self.file is None else str(file_error(self.file, line, text)))

    def option(self, flag: str, argument: str) -> str:
        """An option as the caller would give it. Only Python passes objects, but either may name a file."""
        return argument if self.file is None else f"{flag} ({argument} in Python)"

    def weight_option(self, name: str) -> str:
        return self.option(f"--weight {name if name.isidentifier() else shown(name)}", f"weight={name!r}")
