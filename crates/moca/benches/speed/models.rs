//! The models that are timed, as text.

use std::fmt::Write;

/// Independent repairable components over a year, with Weibull lives and a vote. Each is two transitions.
pub fn components(count: usize) -> String {
    with_a_vote(count, "", |up, down| format!("TR: AM {down} 1 AV {up} 1 LOI exp 0.1;"))
}

/// The same, but a repair waits for a crew, of which there is one for every 50 components and one more.
/// Each component is three transitions.
pub fn components_with_crews(count: usize) -> String {
    let crews = 3 * count + 1;
    with_a_vote(count, &format!("AI: #{crews} = {};", 1 + count / 50), |up, down| {
        let in_repair = count + down;
        format!(
            "TR: AM {down} 1, {crews} 1 AV {in_repair} 1;
            TR: AM {in_repair} 1 AV {up} 1, {crews} 1 LOI exp 0.1;"
        )
    })
}

/// `repair` gives the way of a component from its place when down to its place when up.
fn with_a_vote(count: usize, shared: &str, repair: impl Fn(usize, usize) -> String) -> String {
    let mut text = format!("net Components {{ OPT: duration 8760; {shared}\n");
    for up in 1..=count {
        let down = count + up;
        let repair = repair(up, down);
        _ = writeln!(text, "TR: AM {up} 1 AV {down} 1 LOI web 1000, 2; {repair} AI: #{up} = 1;");
    }
    let failed: Vec<_> = (1..=count).map(|up| format!("#{up} == 0")).collect();
    format!("{text}ES: Lost = @({})({}) TS: 5;\n}};\n", 2 + count / 75, failed.join(", "))
}

/// An Aralia tree of repairable events, each with its own rates, under alternating gates of five inputs.
pub fn tree(events: usize) -> String {
    let law = |rank| {
        format!("law e{rank} GLM 0 {} {};\n", 1e-3 + 1e-8 * rank as f64, 0.05 + 1e-6 * rank as f64)
    };
    let mut text: String = (0..events).map(law).collect();
    let mut inputs: Vec<_> = (0..events).map(|rank| format!("e{rank}")).collect();
    for level in 0.. {
        if inputs.len() == 1 {
            break;
        }
        let gate = |(rank, inputs): (usize, &[String])| {
            let formula = match level % 2 {
                0 => inputs.join(" | "),
                _ => format!("@({}, [{}])", inputs.len().min(3), inputs.join(", ")),
            };
            _ = writeln!(text, "g{level}_{rank} := ({formula});");
            format!("g{level}_{rank}")
        };
        inputs = inputs.chunks(5).enumerate().map(gate).collect();
    }
    text
}

/// A gas plant over ten years: 24 units in six stages, with wear, flows, two kinds of crew, spares on
/// order, seasons and yearly means.
pub fn plant() -> String {
    let stages = [
        ("Well", 8, 16),
        ("Separator", 3, 45),
        ("Compressor", 4, 34),
        ("Dryer", 3, 50),
        ("Pump", 4, 35),
        ("Turbine", 2, 110),
    ];
    let (mut flows, mut transitions, mut rank) = (String::new(), String::new(), 0);
    for (stage, count, capacity) in stages {
        let units: Vec<_> = (1..=count).map(|number| format!("{stage}{number}")).collect();
        for unit in &units {
            rank += 1;
            let [up, degraded, down, in_repair, in_service] =
                [0, 1, 2, 3, 4].map(|state| 10 * rank + state);
            let (life, trips) = (2000 + 100 * rank, 20 + rank);
            _ = writeln!(flows, "float wear{unit};
float {unit} = ite(#{up} > 0, {capacity}. * (1. - 0.02 * min(wear{unit}, 5.)), ite(#{degraded} > 0, 0.6 * {capacity}., 0.));");
            _ = writeln!(transitions, "AI: #{up} = 1;
TR: AM {up} 1 AV {degraded} 1 ?? flow > 0. !! wear{unit} = wear{unit} + 1. LOI web {life}, 1.5 MEM;
TR: AM {up} 1 AV {down} 1 ?? flow > 0. !! outages = outages + 1 LOI exp {trips}e-5;
TR: AM {degraded} 1 AV {down} 1 !! outages = outages + 1 LOI exp ite(winter, 4e-3, 2e-3);
TR: AM {down} 1, 1 1 AV {in_repair} 1 ?? spares > 0 !! spares = spares - 1 PRIO ite({stage}s < demand, 2, 1);
TR: AM {in_repair} 1 AV {up} 1, 1 1
    !{{ cost = cost + 10. + 2. * wear{unit}; if (wear{unit} > 3.) {{ wear{unit} = 0.; cost = cost + 25.; }} }}!
    LOI nlog ite(winter, 60., 40.), 3;
TR: AM {degraded} 1, 2 1 AV {in_service} 1 ?? {stage}s - {unit} >= 0.8 * demand LOI drc 24;
TR: AM {in_service} 1 AV {up} 1, 2 1 !! cost = cost + 3. LOI tri 8, 30, 12;");
        }
        _ = writeln!(flows, "float {stage}s = {};", units.join(" + "));
    }
    let capacities = stages.map(|(stage, ..)| format!("{stage}s")).join(", ");
    format!("net Plant {{
OPT: duration 87600; OPT: times from 8760 to 87600 step 8760;
int spares; int ordered; int outages; float cost; bool winter; AI: spares = 6, #1 = 3, #2 = 1;
TR: Season !! winter = !winter LOI ipa 4380;
TR: Order ?? spares + ordered < 6 !! ordered = ordered + 1, cost = cost + 40.;
TR: Deliver ?? ordered > 0 !! ordered = ordered - 1, spares = spares + 1 LOI nlog 60, 2;
{flows}float demand = ite(winter, 110., 90.); float flow = min(demand, {capacities});
{transitions}ES: Short = flow < demand TS: 1, 4; ES: Cost = cost TS: 3; ES: Availability = flow / demand TS: 5, 7;
}};
")
}
