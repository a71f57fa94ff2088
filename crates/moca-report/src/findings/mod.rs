//! Designs, allocations and sensitivities, as an outline for people and as a table for programs.

mod allocation;
mod charts;
mod designs;
mod outline;
mod sensitivity;

pub use outline::FindingsReport;
pub(crate) use outline::{Data, Heading, Outline, Section};

use crate::workbook::Sheet;
use moca_net::Message;
use moca_stats::Answer;

impl FindingsReport<'_> {
    /// What every format for people shows.
    pub(crate) fn outline(&self) -> Outline {
        match &self.findings.answer {
            Answer::Designs(it) => designs::outline(self, it),
            Answer::Allocation(it) => allocation::outline(self, it),
            Answer::Sensitivity(it) => sensitivity::outline(self, it),
        }
    }

    /// What every format for programs holds.
    pub(crate) fn data(&self) -> Data {
        match &self.findings.answer {
            Answer::Designs(it) => designs::data(self, it),
            Answer::Allocation(it) => allocation::data(it),
            Answer::Sensitivity(it) => sensitivity::data(it),
        }
    }

    /// The tables of a workbook.
    pub(crate) fn sheets(&self) -> Vec<Sheet> {
        match &self.findings.answer {
            Answer::Designs(it) => designs::sheets(self, it),
            Answer::Allocation(it) => vec![allocation::sheet(self, it)],
            Answer::Sensitivity(it) => sensitivity::sheets(self, it),
        }
    }

    /// What its reader must not miss, whatever the format.
    pub fn warnings(&self) -> Vec<Message> {
        let unsettled = match &self.findings.answer {
            Answer::Allocation(it) => allocation::warnings(self, it),
            _ => Vec::new(),
        };
        [self.findings.caveats.clone(), unsettled].concat()
    }
}
