"""All that a DSC study has found, as its page needs it."""

from dataclasses import dataclass, field

from thermofit.studies.dsc.avrami import Kinetics
from thermofit.studies.dsc.events import Event
from thermofit.studies.dsc.figures import Figures
from thermofit.studies.dsc.nakamura import Nakamura
from thermofit.studies.dsc.nucleation import Nucleation
from thermofit.studies.dsc.reduction import Reduced
from thermofit.studies.shared.isoconversional import Energies


@dataclass
class Found:
    peaks: list[Figures] = field(default_factory=list)
    runs: list[Reduced] = field(default_factory=list)
    kinetics: list[Kinetics] = field(default_factory=list)
    nucleation: list[Nucleation] = field(default_factory=list)
    energies: dict[str, list[Energies]] = field(default_factory=dict)  # by sample, as below
    nakamura: dict[str, Nakamura] = field(default_factory=dict)
    half_times: dict[str, str] = field(default_factory=dict)  # the fit's name

    @property
    def events(self) -> list[Event]:
        return [event for run in self.runs for event in run.events]

    def main_exotherms(self, sample: str) -> list[Figures]:
        """The largest crystallisation of each segment, and every row of a table of peaks."""
        largest = {
            id(event.trace): event.name for event in reversed(self.events) if event.crystallises
        }
        return [
            peak
            for peak in self.peaks
            if peak.sample == sample
            and peak.event == "exotherm"
            and (peak.complete is None or peak.run in largest.values())
        ]
