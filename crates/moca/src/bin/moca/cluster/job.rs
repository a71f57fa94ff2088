//! A run cut into shards: what identifies it, and what each shard must give.

use moca_net::{Message, Net, say};
use moca_runs::{Plan, Shard};
use moca_stats::{Bank, Numbering, Sequences};
use std::path::Path;

pub struct Job {
    pub plan: Plan,
    /// How many shards there are.
    pub shards: u64,
    /// The net as Moca text, with every `--set` and option applied.
    pub net: String,
    /// The start-up file of the tasks. Two runs give the same results if they have the same.
    pub settings: String,
    blank: Bank,
}

impl Job {
    /// The run of `plan` in `jobs` shards, with plug-ins that have these checksums.
    pub fn new(net: &Net, plan: Plan, jobs: u64, plug_ins: &[u32]) -> Job {
        // A shard with nothing to do is not worth a task.
        let shards = jobs.min(plan.samples().number()).max(1);
        let (stories, seed, capacity) = (plan.stories.number(), plan.seed, plan.settings.capacity);
        let bound = |bound: usize| i64::try_from(bound).unwrap_or(-1);
        let mut lines = vec![
            "// The run of `moca cluster` that this folder belongs to.".to_owned(),
            format!("// net {}", net.fingerprint()),
            format!("// stories {stories}"),
            format!("// tries {}", plan.tries.map_or(0, |tries| tries.sets.number())),
            format!("// jobs {shards}"),
            format!("// sequences {:?}", plan.sequences),
            format!("// plug-ins {plug_ins:08x?}"),
            format!("set seed {seed};"),
            format!("set max-loop {};", plan.settings.max_loop),
            format!("set max-histo {};", bound(capacity.histogram)),
            format!("set max-chrono {};", bound(capacity.chronogram)),
        ];
        lines.extend(plan.quantiles.iter().map(|levels| format!("// quantiles {levels}")));
        lines.extend(plan.rare.iter().map(|state| format!("// rare {state:?}")));
        lines.push(String::new());
        // A plan that has no bank has been refused.
        let blank = plan.blank_bank("", net).unwrap_or_else(|_| Bank::new("", net));
        let settings = lines.join("\n");
        Job { plan, shards, net: moca_syntax::print_net(net), settings, blank }
    }

    /// A short name for its folder, which differs from one run to another.
    pub fn tag(&self) -> String {
        format!("{:08x}", crc32fast::hash(self.settings.as_bytes()))
    }

    fn ranks(&self, index: u64) -> std::ops::Range<u64> {
        Shard { index, count: self.shards }.ranks(self.plan.samples().number())
    }

    /// The histories of a shard.
    pub fn stories(&self, shard: u64) -> u64 {
        let (ranks, each) =
            (self.ranks(shard), self.plan.tries.map_or(1, |_| self.plan.stories.number()));
        (ranks.end - ranks.start).saturating_mul(each)
    }

    /// Checks that a file holds all of `shard` and nothing else.
    pub fn check(&self, shard: u64, file: &Path) -> Result<(), Message> {
        let (bank, numbering) = (Bank::read(file)?, Numbering::of_seed(self.plan.seed));
        let gathered = |state: &String| {
            bank.sequences()
                .iter()
                .filter(|it| it.state() == state)
                .map(Sequences::histories)
                .eq([bank.stories()])
        };
        let fits = bank.is_of_same_net(&self.blank)
            && bank.first_seed() == self.plan.seed
            && bank.parameter_sets().is_some() == self.plan.tries.is_some()
            && bank.stories() == self.stories(shard)
            && bank.ledger().ranks_in(numbering) == [self.ranks(shard)]
            && bank.quantiles() == self.plan.quantiles.as_ref()
            && self.plan.sequences.iter().all(gathered);
        let (file, shards) = (file.display(), self.shards);
        fits.then_some(()).ok_or_else(|| {
            say!(
                "\"{file}\" is not the whole of shard {shard} of {shards} of this run",
                "\"{file}\" n'est pas la part {shard} sur {shards} de cette simulation en entier"
            )
        })
    }
}
