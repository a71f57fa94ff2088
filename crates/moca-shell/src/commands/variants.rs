//! `vary`, `allocate` and `sensitivity`.

use super::{Done, Outlet};
use crate::Session;
use crate::command::{Destination, MethodChoice};
use moca_net::{Diagnostic, say};
use moca_report::{FindingsFormat, FindingsReport, Rendered};
use moca_study::{Failure, Method, Question, Solving, Style};

impl Session {
    /// The method that solves each variant, with the options of the session.
    pub fn solving_method(&self, solving: &Solving) -> Method {
        let seed = solving.seed.or(Some(self.options.seed));
        Method::Solve(Solving { seed, ..solving.clone() }, self.options.threads)
    }

    /// The answer to a `question` about the net `name`. It tells what the reader might miss in it,
    /// unless it is a listing that goes `to` the console.
    pub fn answer(
        &mut self,
        name: &str,
        (question, method): (&Question, &Method),
        (format, to): (FindingsFormat, &Outlet),
    ) -> Result<Rendered, Failure> {
        if format == FindingsFormat::Xlsx {
            to.for_workbook()?;
        }
        let Style { precision, language, .. } = self.style(to);
        let (findings, mut warnings) = self.analyse(name, |analysis, session| {
            analysis.answer(question, method, &mut |it| session.show_progress(&it))
        })??;
        let (net, provenance) = (self.net(name)?, &self.provenance(name)?);
        let report = FindingsReport { net, findings: &findings, provenance, precision, language };
        if format != FindingsFormat::Default || *to != Outlet::Output {
            warnings.extend(report.warnings().into_iter().map(Diagnostic::warning));
        }
        let mut rendered = format.render(&report)?;
        if rendered.workbook.is_some() {
            // The screen stands in for a file that could not be written, and takes only text.
            rendered.text = FindingsFormat::Csv.render(&report)?.text;
        }
        self.report(warnings);
        Ok(rendered)
    }

    pub(super) fn ask(
        &mut self,
        (name, question): (&str, &Question),
        (method, format, destination): (MethodChoice, Option<FindingsFormat>, Destination),
    ) -> Done {
        let to = self.outlet(&destination)?;
        if let (Destination::File(file) | Destination::EndOfFile(file), None) =
            (&destination, format)
        {
            self.report(Vec::from_iter(self.misnamed_listing(file, |format| {
                say!("write `{format}` before `>`", "écrivez `{format}` avant `>`")
            })));
        }
        let method = match method {
            MethodChoice::Solve(solving) => self.solving_method(&solving),
            MethodChoice::Simulate(simulation) if simulation.following.progress.is_some() => {
                return Err(say!(
                    "`progress` is for a single run, and not for a comparison of variants",
                    "`progress` sert à une simulation seule, et non à une comparaison de variantes"
                )
                .into());
            }
            MethodChoice::Simulate(simulation) => {
                Method::Simulate(self.plan_of(&simulation).into())
            }
        };
        let rendered = self.answer(name, (question, &method), (format.unwrap_or_default(), &to))?;
        self.send_rendered(rendered, &to)
    }
}
