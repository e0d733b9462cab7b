"""All the judging of one run."""

from simstudy.analysis.verdicts.accounts import Accounts
from simstudy.analysis.verdicts.confirmation import Confirmation, More
from simstudy.analysis.verdicts.judge import Judge
from simstudy.study.experiment import Simulation
from simstudy.study.replicates import CellReplicates


class Referee:
    def __init__(self, study: Simulation, more: More | None) -> None:
        self._study = study
        self.confirmation, self.accounts = Confirmation(study, more), Accounts(study)

    def cell(self, replicates: CellReplicates) -> Judge:
        return Judge(self._study, replicates, self.confirmation, self.accounts)

    def notes(self) -> list[str]:
        """Call after the last figure, as also `unmatched`."""
        return self.accounts.notes() + self.confirmation.notes()

    def unmatched(self) -> int:
        """The published rows that should have matched a figure, and did not."""
        return len(self.accounts.unmatched())
