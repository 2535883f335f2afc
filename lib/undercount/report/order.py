"""What a batch of reports asks for."""

from dataclasses import dataclass, field

from undercount import files
from undercount.methods import Assumptions
from undercount.report.kernels import Pool


@dataclass(frozen=True)
class Order:
    """What to make for each region, and on which kernels."""

    notebook: str
    names: list[str] | None
    assumptions: Assumptions
    pool: Pool = field(default_factory=Pool, compare=False)

    def stem(self, region: str) -> str:
        return files.file_stem(region) + ("" if self.notebook == "report" else f"-{self.notebook}")
