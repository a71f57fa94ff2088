//! Exact answers for nets of independent parts, and the minimal cut sets of any net.
//!
//! Its walks are deep, and need a stack of [`moca_net::limits::STACK_SIZE`].
//!
//! | Module | Holds |
//! |---|---|
//! | `formula` | Boolean formulas |
//! | `diagram` | their decision diagrams: probabilities, and families of sets |
//! | `structure` | the independent parts of a net, and the formula that an observer makes of them |
//! | `curve` | the probabilities of one part over time |
//! | `system` | a structure with its diagram and its curves |
//! | `quadrature`, `measure` | integrals over time; the statistics of one state |
//! | `solve` | those of the observers of a net |
//! | `cuts` | cut sets and importance |

mod curve;
mod cuts;
mod diagram;
mod formula;
mod measure;
mod quadrature;
mod solve;
mod structure;
mod system;
mod work;

pub use cuts::{Question, Removable, cuts, event_names, failures};
pub use solve::{Solution, Solver, Wanted};
pub use work::{Progress, Refusal, Work};
