//! Adaptive Clenshaw-Curtis quadrature. Its nodes include the ends of an interval, so it sees the short transient
//! that follows a test, which a rule of Gauss can step over.

use std::f64::consts::PI;

const ORDER: usize = 16;
const MOST_INTERVALS: usize = 200;

/// An integral, and an estimate of its error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Integral {
    pub value: f64,
    pub error: f64,
}

impl std::ops::Add for Integral {
    type Output = Integral;

    fn add(self, other: Integral) -> Integral {
        Integral { value: self.value + other.value, error: self.error + other.error }
    }
}

/// The weight of a node of the rule of an even `order`, on an interval of length 1.
fn weight(order: usize, node: usize) -> f64 {
    let halved = |is_end: bool| if is_end { 0.5 } else { 1.0 };
    let term = |j: usize| {
        let angle = 2.0 * PI * (j * node) as f64 / order as f64;
        2.0 * halved(2 * j == order) * angle.cos() / (4 * j * j - 1) as f64
    };
    halved(node == 0 || node == order) * (1.0 - (1..=order / 2).map(term).sum::<f64>())
        / order as f64
}

/// For each node: where it is, its weight, and that in the rule of half the order.
static RULE: std::sync::LazyLock<[[f64; 3]; ORDER + 1]> = std::sync::LazyLock::new(|| {
    std::array::from_fn(|node| {
        let coarse = if node % 2 == 0 { weight(ORDER / 2, node / 2) } else { 0.0 };
        [(PI * node as f64 / (2 * ORDER) as f64).sin().powi(2), weight(ORDER, node), coarse]
    })
});

/// The integrals of `N` functions that are not negative, each within `tolerance` times its value if it can.
/// The error is the gap to the rule of half the order, which is far less accurate.
pub fn integrate<const N: usize, E>(
    [start, end]: [f64; 2],
    tolerance: f64,
    mut functions: impl FnMut(f64) -> Result<[f64; N], E>,
) -> Result<[Integral; N], E> {
    let mut apply = |[start, end]: [f64; 2]| {
        let mut sums = [[0.0; 2]; N];
        for &[place, fine, coarse] in &*RULE {
            let time = if place < 0.5 {
                start + (end - start) * place
            } else {
                end - (end - start) * (1.0 - place)
            };
            for (sum, value) in sums.iter_mut().zip(functions(time)?) {
                *sum = [sum[0] + fine * value, sum[1] + coarse * value];
            }
        }
        let integral = |[fine, coarse]: [f64; 2]| Integral {
            value: fine * (end - start),
            error: (fine - coarse).abs() * (end - start),
        };
        Ok(([start, end], sums.map(integral)))
    };
    let mut intervals = vec![apply([start, end])?];
    loop {
        let totals: [Integral; N] = std::array::from_fn(|it| {
            intervals.iter().fold(Integral::default(), |sum, own| sum + own.1[it])
        });
        let rough = totals.iter().position(|it| it.error > tolerance * it.value.abs());
        let Some(rough) = rough.filter(|_| intervals.len() < MOST_INTERVALS) else {
            return Ok(totals);
        };
        intervals.sort_by(|a, b| a.1[rough].error.total_cmp(&b.1[rough].error));
        let [start, end] = intervals.swap_remove(intervals.len() - 1).0;
        intervals
            .extend([apply([start, start.midpoint(end)])?, apply([start.midpoint(end), end])?]);
    }
}
