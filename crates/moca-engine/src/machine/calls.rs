//! The calls that routines make: functions, draws, plug-ins and linear systems.

use super::Executable;
use super::linear::{self, Row};
use super::{Inspector, Machine};
use crate::base::Slot;
use crate::chance::laws;
use crate::program::{Call, Callee, Trap, value_of, word_of};
use moca_net::{Message, Undefined, VariableId, say};

impl Machine {
    /// Makes the call of that rank.
    pub fn call(&mut self, program: &Executable, rank: u32) -> Result<u64, Trap> {
        let Call { callee, arguments } = &program.code.calls[rank as usize];
        let result = match callee {
            Callee::Function(function, ty) => {
                self.values.clear();
                self.values
                    .extend(arguments.iter().map(|slot| value_of(self.words[slot.index()], *ty)));
                function.apply(&self.values).map(word_of)
            }
            Callee::Between => Ok((self.real(arguments[1])..=self.real(arguments[2]))
                .contains(&self.real(arguments[0]))
                .into()),
            Callee::Random => Ok(self.random.uniform().to_bits()),
            Callee::Draw(kind) => self.with_reals(arguments, |machine, parameters| {
                kind.check(parameters, false)?;
                Ok(laws::sample(*kind, parameters, &mut machine.random).to_bits())
            }),
            Callee::External(function) => self.with_reals(arguments, |machine, arguments| {
                Ok(word_of(Inspector::new(program, machine).call(function, arguments)?))
            }),
            Callee::Refresh => return self.refresh(program).map(|()| 0),
            Callee::Solve { system, unknowns } => {
                self.solve(program, system, unknowns, arguments).map(|()| 0)
            }
            Callee::Fail(text) => Err(text.clone().into()),
            Callee::Unsettled(variables) => {
                let pairs = variables.iter().zip(arguments.as_chunks().0);
                let changing = pairs.filter(|(_, [now, before])| {
                    self.words[now.index()] != self.words[before.index()]
                });
                Err(unsettled(changing.map(|(it, _)| program.variable_names[it.index()].as_str()))
                    .into())
            }
        };
        result.map_err(|why| self.trap(why))
    }

    fn with_reals<T>(&mut self, slots: &[Slot], work: impl FnOnce(&mut Machine, &[f64]) -> T) -> T {
        let mut reals = std::mem::take(&mut self.reals);
        reals.clear();
        reals.extend(slots.iter().map(|&slot| self.real(slot)));
        let result = work(self, &reals);
        self.reals = reals;
        result
    }

    fn solve(
        &mut self,
        program: &Executable,
        system: &str,
        unknowns: &[Vec<(VariableId, Slot)>],
        mut arguments: &[Slot],
    ) -> Result<(), Undefined> {
        let mut rows = Vec::new();
        for equation in unknowns {
            let (own, others) = arguments.split_at(equation.len() + 2);
            arguments = others;
            if self.words[own[0].index()] != 0 {
                let terms = own[1..]
                    .iter()
                    .zip(equation)
                    .map(|(&slot, &(unknown, _))| (self.real(slot), unknown));
                rows.push(Row { terms: terms.collect(), constant: self.real(own[own.len() - 1]) });
            }
        }
        let slots: rustc_hash::FxHashMap<_, _> = unknowns.iter().flatten().copied().collect();
        for (unknown, value) in linear::solve(system, &rows, &program.variable_names)? {
            self.store(program, slots[&unknown], value.to_bits());
        }
        Ok(())
    }
}

fn unsettled<'a>(changing: impl Iterator<Item = &'a str>) -> Message {
    let names = changing.take(20).collect::<Vec<_>>().join(", ");
    say!(
        "its rules do not settle: these variables keep changing: {names}",
        "ses règles ne se stabilisent pas : ces variables changent sans fin : {names}"
    )
}
