//! The slots that make up the state of a Markov net, packed and hashed as they change.

use crate::awake::Visit;
use crate::code::{Run, Slot};
use crate::fault::Trouble;
use crate::machine::Machine;
use crate::program::Program;
use crate::random::mix;
use moca_net::Site;

/// Where each slot of the state goes in a key. Booleans come first, 64 to a word; the rest take a word each.
#[derive(Debug)]
pub(crate) struct KeyLayout {
    pub fields: Vec<Field>,
    pub booleans: usize,
    pub words: usize,
    /// The nodes that write the fields.
    pub writers: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub slot: Slot,
    /// Whether a firing or the rules read what it held; any other field is recomputed before it is read.
    pub carried: bool,
    pub writers: Run,
}

pub(super) struct Key {
    pub words: Vec<u64>,
    pub hash: u64,
}

fn scatter(rank: usize, word: u64) -> u64 {
    mix(word.wrapping_add(mix(rank as u64)))
}

impl Key {
    pub fn new(layout: &KeyLayout) -> Key {
        Key { words: vec![0; layout.words], hash: 0 }
    }

    /// Takes in the fields that have changed.
    pub fn update(&mut self, program: &Program, layout: &KeyLayout, machine: &mut Machine) {
        let mut visit = Visit::of(&program.stages.fields);
        while let Some(first) = machine.awake.next_word(&mut visit) {
            // The fields of one word of watchers are, as far as they are Booleans, those of one word of the key.
            let mut booleans = None;
            for bit in machine.awake.take(&visit) {
                let field = (first + bit) as usize;
                let value = machine.words[layout.fields[field].slot];
                match field.checked_sub(layout.booleans) {
                    Some(whole) => self.set(layout.booleans.div_ceil(64) + whole, value),
                    None => {
                        let word = booleans.unwrap_or_else(|| self.words[first as usize / 64]);
                        booleans = Some(word & !(1 << bit) | value << bit);
                    }
                }
            }
            booleans.into_iter().for_each(|word| self.set(first as usize / 64, word));
        }
    }

    fn set(&mut self, rank: usize, word: u64) {
        self.hash ^=
            scatter(rank, std::mem::replace(&mut self.words[rank], word)) ^ scatter(rank, word);
    }

    /// Brings the machine, whose state this key is, to the point of firing from the state `wanted`.
    pub fn load(
        &self,
        program: &Program,
        layout: &KeyLayout,
        machine: &mut Machine,
        wanted: &[u64],
    ) -> Result<(), Trouble> {
        let mut set = |field: usize, value| {
            let Field { slot, carried: true, writers } = layout.fields[field] else { return };
            machine.change(program, slot, value);
            layout.writers[writers.range()]
                .iter()
                .for_each(|&writer| machine.awake.wake_one(program.stages.nodes, writer));
        };
        let packed = layout.booleans.div_ceil(64);
        for (rank, (&own, &wanted)) in
            self.words.iter().zip(wanted).enumerate().filter(|(_, (a, b))| a != b)
        {
            if rank >= packed {
                set(layout.booleans + rank - packed, wanted);
                continue;
            }
            let mut differences = own ^ wanted;
            while differences != 0 {
                let bit = differences.trailing_zeros();
                set(rank * 64 + bit as usize, wanted >> bit & 1);
                differences &= differences - 1;
            }
        }
        // The recorder has followed the graph, not these slots.
        (0..program.stages.observers.size)
            .for_each(|observer| machine.awake.wake_one(program.stages.observers, observer));
        machine.refresh(program).map_err(|trap| machine.trouble(Site::Net, trap))
    }
}
