//! Curves with their intervals, and tornado charts, in SVG.

use super::outline::Estimate;
use crate::number;
use crate::xml::escape;
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use std::ops::Range;

pub const MOST_CURVES: usize = COLOURS.len();
pub const MOST_BARS: usize = 20;

/// They are told apart by those who confuse red and green.
const COLOURS: [&str; 8] =
    ["#1f5fa8", "#d9822b", "#2a9d8f", "#a23b72", "#56b4e9", "#7a5c00", "#555e68", "#c9b400"];
const INK: &str = "#1c232b";
const SOFT: &str = "#555e68";
const GRID: &str = "#e2e6ea";
const WIDTH: f64 = 850.0;
/// The mean width of a letter, and the height of a line.
const LETTER: f64 = 7.6;
const LINE: f64 = 20.0;
const LONGEST_NAME: usize = 40;
/// An axis whose ends are further apart than this ratio is logarithmic.
const WIDE_RATIO: f64 = 50.0;

/// Figures against the values of a constant.
pub struct Curve {
    pub name: String,
    pub points: Vec<(f64, Estimate)>,
}

/// What the values of a constant are.
pub enum Abscissa {
    Numbers,
    /// The points are at the ranks of these.
    Names(Vec<String>),
}

/// A goal, with the values at which it stops being met.
pub struct Target {
    pub name: String,
    pub threshold: f64,
    pub limits: Vec<f64>,
}

/// A row of a tornado chart.
pub struct Bars {
    pub name: String,
    /// One for each item of the legend, or just one.
    pub changes: Vec<Option<Estimate>>,
}

/// Where values are drawn along one side of a chart.
struct Axis {
    /// Its ends, or their exponents.
    ends: Range<f64>,
    is_logarithmic: bool,
    pixels: Range<f64>,
}

impl Axis {
    /// One that holds `values` with a margin. Under a logarithmic one, which is chosen on `means`, a value that is
    /// too small is drawn at its foot.
    fn holding(values: &[f64], means: &[f64], pixels: Range<f64>) -> Option<Axis> {
        let ends = |values: &[f64]| {
            Some((
                values.iter().copied().reduce(f64::min)?,
                values.iter().copied().reduce(f64::max)?,
            ))
        };
        let (low, high) = ends(values).filter(|it| it.0.abs().max(it.1.abs()) < 1e300)?;
        let wide = ends(means).filter(|&(least, most)| least > 0.0 && most > WIDE_RATIO * least);
        let (low, high) = match wide {
            Some((least, _)) => (low.max(least / 10.0).log10(), high.log10()),
            None if high - low > (1e-9 * high.abs()).max(1e-290) => (low, high),
            None if high.abs() > 1e-290 => (low - 0.1 * low.abs(), high + 0.1 * high.abs()),
            None => (-1.0, 1.0),
        };
        let margin = 0.06 * (high - low);
        Some(Axis { ends: low - margin..high + margin, is_logarithmic: wide.is_some(), pixels })
    }

    fn place(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic { value.max(f64::MIN_POSITIVE).log10() } else { value };
        let share = (value - self.ends.start) / (self.ends.end - self.ends.start);
        self.pixels.start + share.clamp(0.0, 1.0) * (self.pixels.end - self.pixels.start)
    }

    /// Round values, each with its text.
    fn ticks(&self) -> Vec<(f64, String)> {
        let Range { start, end } = self.ends;
        let values: Vec<_> = match self.is_logarithmic {
            true => {
                let decades =
                    (start.floor() as i32..=end as i32).step_by(1 + (end - start) as usize / 9);
                let digits: &[f64] = if end - start < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
                let all =
                    decades.flat_map(|it| digits.iter().map(move |digit| digit * 10f64.powi(it)));
                all.filter(|it| self.ends.contains(&it.log10())).collect()
            }
            false => {
                let unit = 10f64.powf((end - start).log10().floor() - 2.0);
                let points = RangedCoordf64::from(start / unit..end / unit).key_points(9usize);
                points.into_iter().map(|it| it.round() * unit).collect()
            }
        };
        values.into_iter().map(|it| (it, number::general(it, 12, false))).collect()
    }
}

#[derive(Default)]
struct Canvas(String);

impl Canvas {
    fn line(&mut self, points: &[(f64, f64)], colour: &str, style: &str) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let points = points.join(" ");
        self.0 +=
            &format!("<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\"{style}/>\n");
    }

    fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str) {
        let (y, text) = (y + 4.5, escape(text));
        self.0 +=
            &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>\n");
    }

    fn bar(
        &mut self,
        (from, to): (f64, f64),
        (top, height): (f64, f64),
        colour: &str,
        opacity: f64,
    ) {
        let (x, width) = (from.min(to), (from - to).abs());
        self.0 += &format!(
            "<rect x=\"{x:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height}\" fill=\"{colour}\" opacity=\"{opacity}\"/>\n"
        );
    }

    /// A segment with a stop at each end, unless it is too short to be seen.
    fn whisker(&mut self, ends: [(f64, f64); 2], colour: &str) {
        let (across, along) = (ends[1].0 - ends[0].0, ends[1].1 - ends[0].1);
        if across.abs() + along.abs() > 1.0 {
            let (dx, dy) = if across == 0.0 { (4.0, 0.0) } else { (0.0, 3.0) };
            self.line(&ends, colour, "");
            ends.iter()
                .for_each(|(x, y)| self.line(&[(x - dx, y - dy), (x + dx, y + dy)], colour, ""));
        }
    }

    /// Names with their colours, from the top, and gives the height that they take.
    fn legend<'a>(&mut self, names: impl Iterator<Item = &'a str>, left: f64) -> f64 {
        let (mut x, mut height) = (left, 0.0);
        for (name, colour) in names.zip(COLOURS).filter(|it| !it.0.is_empty()) {
            let width = 42.0 + LETTER * name.chars().count() as f64;
            if height == 0.0 || x + width > WIDTH {
                (x, height) = (left, height + LINE);
            }
            self.bar((x, x + 12.0), (height - 14.0, 12.0), colour, 1.0);
            self.text((x + 18.0, height - 8.0), "start", name);
            x += width;
        }
        height
    }

    fn into_svg(self, height: f64) -> String {
        format!(
            "<svg viewBox=\"0 0 {WIDTH} {height}\" font-size=\"13\" fill=\"{SOFT}\">\n{}</svg>\n",
            self.0
        )
    }
}

/// The end of `name`, which tells most.
fn shortened(name: &str) -> String {
    let cut = name.chars().count().saturating_sub(LONGEST_NAME);
    (cut > 0).then_some('…').into_iter().chain(name.chars().skip(cut)).collect()
}

fn width_of<'a>(texts: impl Iterator<Item = &'a String>) -> f64 {
    16.0 + LETTER * texts.map(|it| it.chars().count()).max().unwrap_or(0) as f64
}

/// The first of some curves against a constant of that `name`.
pub fn curves(
    curves: &[Curve],
    (abscissa, name): (&Abscissa, &str),
    target: Option<&Target>,
) -> Option<String> {
    let curves = &curves[..curves.len().min(MOST_CURVES)];
    let points = curves.iter().flat_map(|it| &it.points);
    let (mut xs, mut means): (Vec<_>, Vec<_>) = points.clone().map(|it| (it.0, it.1.mean)).unzip();
    let mut ys: Vec<_> = points.flat_map(|it| [it.1.low, it.1.high]).collect();
    ys.extend(target.map(|it| it.threshold));
    means.extend(target.map(|it| it.threshold));
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    let (mut canvas, mut y) = (Canvas::default(), Axis::holding(&ys, &means, 0.0..1.0)?);
    let y_ticks = y.ticks();
    let left = width_of(y_ticks.iter().map(|it| &it.1));
    let top = 10.0 + canvas.legend(curves.iter().map(|it| it.name.as_str()), left);
    let (bottom, right) = (top + 250.0, WIDTH - 20.0);
    y.pixels = bottom..top;
    let x = Axis::holding(&xs, &xs, left..right)?;
    let is_spaced = xs.windows(2).all(|it| x.place(it[1]) - x.place(it[0]) > 60.0);
    let x_ticks = match abscissa {
        Abscissa::Names(names) => {
            (0..).map(f64::from).zip(names.iter().map(|it| shortened(it))).collect()
        }
        Abscissa::Numbers if is_spaced => xs.iter().map(|&it| (it, number::shortest(it))).collect(),
        Abscissa::Numbers => x.ticks(),
    };
    for (value, text) in &y_ticks {
        canvas.line(&[(left, y.place(*value)), (right, y.place(*value))], GRID, "");
        canvas.text((left - 8.0, y.place(*value)), "end", text);
    }
    for (value, text) in &x_ticks {
        canvas.line(&[(x.place(*value), top), (x.place(*value), bottom)], GRID, "");
        canvas.text((x.place(*value), bottom + 14.0), "middle", text);
    }
    canvas.line(&[(left, top), (left, bottom), (right, bottom)], SOFT, "");
    canvas.text((left.midpoint(right), bottom + 36.0), "middle", name);
    if let Some(Target { name, threshold, limits }) = target {
        let (level, dashed) =
            (y.place(*threshold), " stroke-width=\"1.5\" stroke-dasharray=\"6 4\"");
        canvas.line(&[(left, level), (right, level)], COLOURS[1], dashed);
        canvas.text((left + 8.0, level - 11.0), "start", name);
        for &limit in limits {
            canvas.line(&[(x.place(limit), level), (x.place(limit), bottom)], COLOURS[1], dashed);
            canvas.text((x.place(limit) + 6.0, bottom - 11.0), "start", &number::shortest(limit));
        }
    }
    for (curve, colour) in curves.iter().zip(COLOURS) {
        let mut points: Vec<_> = curve.points.iter().map(|&(at, it)| (x.place(at), it)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if matches!(abscissa, Abscissa::Numbers) {
            let path: Vec<_> = points.iter().map(|(x, it)| (*x, y.place(it.mean))).collect();
            canvas.line(&path, colour, " stroke-width=\"1.8\"");
        }
        for (x, Estimate { mean, low, high }) in points {
            canvas.whisker([(x, y.place(low)), (x, y.place(high))], colour);
            let y = y.place(mean);
            canvas.0 +=
                &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\" fill=\"{colour}\"/>\n");
        }
    }
    Some(canvas.into_svg(bottom + 48.0))
}

/// The first of `rows`, as bars from 0 with their intervals.
pub fn tornado(rows: &[Bars], legend: &[String]) -> Option<String> {
    const PITCH: f64 = 26.0;
    let rows = &rows[..rows.len().min(MOST_BARS)];
    let names: Vec<_> = rows.iter().map(|it| shortened(&it.name)).collect();
    let changes = rows.iter().flat_map(|it| it.changes.iter().flatten());
    let ends: Vec<_> = changes.flat_map(|it| [it.low, it.high]).chain([0.0]).collect();
    let (mut canvas, left) = (Canvas::default(), 16.0 + 1.15 * width_of(names.iter()));
    let x = Axis::holding(&ends, &[], left..WIDTH - 30.0)?;
    let top = 6.0 + canvas.legend(legend.iter().map(String::as_str), left);
    let bottom = top + PITCH * rows.len() as f64;
    for (value, text) in x.ticks() {
        canvas.line(&[(x.place(value), top), (x.place(value), bottom)], GRID, "");
        let sign = if value > 0.0 { "+" } else { "" };
        canvas.text((x.place(value), bottom + 14.0), "middle", &format!("{sign}{text}"));
    }
    for (rank, (row, name)) in rows.iter().zip(&names).enumerate() {
        let middle = top + PITCH * (rank as f64 + 0.5);
        canvas.text((left - 8.0, middle), "end", name);
        let is_overlaid = matches!(row.changes[..], [Some(a), Some(b)] if a.high.min(b.high) > a.low.max(b.low) || a.mean * b.mean > 0.0);
        for (side, (change, colour)) in row.changes.iter().zip(COLOURS).enumerate() {
            let Some(Estimate { mean, low, high }) = *change else { continue };
            let (start, height) = match is_overlaid {
                true => (middle - 9.0 + 9.0 * side as f64, 9.0),
                false => (middle - 9.0, 18.0),
            };
            let (opacity, level) = (
                if change.is_some_and(Estimate::holds_zero) { 0.3 } else { 0.9 },
                start + height / 2.0,
            );
            canvas.bar((x.place(0.0), x.place(mean)), (start, height), colour, opacity);
            canvas.whisker([(x.place(low), level), (x.place(high), level)], INK);
        }
    }
    canvas.line(&[(x.place(0.0), top), (x.place(0.0), bottom)], INK, "");
    Some(canvas.into_svg(bottom + 28.0))
}
