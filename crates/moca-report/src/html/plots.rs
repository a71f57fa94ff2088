//! Curves and histograms as SVG, drawn by `plotters`.

use crate::classes::Sample;
use crate::number;
use moca_stats::Distribution;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use std::error::Error;
use std::ops::Range;

/// Coordinates are whole numbers, so a plot is drawn at three times the size at which it is shown.
const SIZE: (u32, u32) = (1200, 690);
const FONT: (&str, u32) = ("sans-serif", 42);
const INK: RGBColor = RGBColor(0x1f, 0x5f, 0xa8);
const MEAN: RGBColor = RGBColor(0xd9, 0x77, 0x06);
const AXES: RGBColor = RGBColor(0x55, 0x5e, 0x68);
const GRID: RGBColor = RGBColor(0xe2, 0xe6, 0xea);
/// More points than this cannot be told apart.
const MOST_POINTS: usize = 1000;
const MOST_DOTS: usize = 30;

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn = Result<(), Box<dyn Error>>;

/// A mean at a time, with the ends of its interval.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub time: f64,
    pub mean: f64,
    pub low: f64,
    pub high: f64,
}

/// A mean over time within its band. If it `may_be_tiny`, its axis is logarithmic where a linear one would hide it.
pub fn band(estimates: &[Estimate], time_label: &str, may_be_tiny: bool) -> Option<String> {
    let mut estimates = thinned(estimates, |it| it.mean);
    let decades = decades(&estimates).filter(|_| may_be_tiny);
    let times = span(estimates.iter().map(|it| it.time).chain([0.0]))?;
    let mut values = padded(span(estimates.iter().flat_map(|it| [it.low, it.high]))?);
    if let Some(decades) = &decades {
        let all = estimates.iter_mut().flat_map(|it| [&mut it.low, &mut it.mean, &mut it.high]);
        // 0 is drawn at the foot of the axis.
        all.for_each(|value| *value = value.log10().max(decades.start));
        values = decades.clone();
    }
    plot(times, (values, decades.is_some()), [time_label, ""], |chart| {
        let lows = estimates.iter().map(|it| (it.time, it.low));
        let outline = lows.chain(estimates.iter().rev().map(|it| (it.time, it.high)));
        chart.draw_series([Polygon::new(outline.collect::<Vec<_>>(), INK.mix(0.22))])?;
        let means: Vec<_> = estimates.iter().map(|it| (it.time, it.mean)).collect();
        let dots = means.iter().filter(|_| means.len() <= MOST_DOTS);
        chart.draw_series(dots.map(|&point| Circle::new(point, 7, INK.filled())))?;
        chart.draw_series([PathElement::new(means, INK.stroke_width(4))])?;
        Ok(())
    })
}

/// The quantiles and the mean at a time.
pub struct Rib {
    pub time: f64,
    pub mean: f64,
    /// In increasing order, as many at each time.
    pub quantiles: Vec<f64>,
}

/// Quantiles over time, shaded darker towards the middle ones, with the mean.
pub fn fan(ribs: &[Rib], time_label: &str) -> Option<String> {
    let ribs = thinned(&Vec::from_iter(ribs), |it| it.mean);
    let times = span(ribs.iter().map(|it| it.time).chain([0.0]))?;
    let values =
        padded(span(ribs.iter().flat_map(|it| it.quantiles.iter().copied().chain([it.mean])))?);
    let count = ribs[0].quantiles.len();
    let line = |rank: usize| ribs.iter().map(move |it| (it.time, it.quantiles[rank]));
    plot(times, (values, false), [time_label, ""], |chart| {
        let shade = INK.mix(0.5 / (count / 2 + 1) as f64);
        let outline = |rank| Vec::from_iter(line(rank).chain(line(count - 1 - rank).rev()));
        chart.draw_series((0..count / 2).map(|rank| Polygon::new(outline(rank), shade)))?;
        chart.draw_series((0..count).map(|rank| {
            let width = if 2 * rank + 1 == count { 5 } else { 2 };
            PathElement::new(Vec::from_iter(line(rank)), INK.stroke_width(width))
        }))?;
        let means = Vec::from_iter(ribs.iter().map(|it| (it.time, it.mean)));
        chart.draw_series([PathElement::new(means, MEAN.stroke_width(4))])?;
        Ok(())
    })
}

/// The percentage of the samples that stay under each value, with a dot at each of the quantiles `levels`.
pub fn cumulative(distribution: &Distribution, levels: &[f64], label: &str) -> Option<String> {
    let Range { start, end } = span(distribution.curve().map(|it| it.0))?;
    let margin = 0.03 * (end - start);
    plot(start - margin..end + margin, (0.0..102.0, false), [label, "%"], |chart| {
        let corners =
            distribution.curve().flat_map(|(value, shares)| shares.map(|it| (value, 100.0 * it)));
        let mut corners = Vec::from_iter(corners);
        corners.dedup_by_key(|it| chart.backend_coord(it));
        chart.draw_series([PathElement::new(corners, INK.stroke_width(4))])?;
        let dots =
            levels.iter().filter_map(|&level| Some((distribution.quantile(level)?.value, level)));
        chart.draw_series(dots.map(|point| Circle::new(point, 10, INK.filled())))?;
        Ok(())
    })
}

/// The exponents of a logarithmic axis, if a quarter of the means above 0 are under a hundredth of the largest.
fn decades(estimates: &[Estimate]) -> Option<Range<f64>> {
    let positive = estimates.iter().map(|it| it.mean).filter(|&mean| mean > 0.0);
    let (least, most) = (positive.clone().reduce(f64::min)?, positive.clone().reduce(f64::max)?);
    let hidden = positive.clone().filter(|&mean| mean < most / 100.0).count();
    let top = estimates.iter().map(|it| it.high).fold(most, f64::max);
    (4 * hidden >= positive.count() && estimates.iter().all(|it| it.mean >= 0.0))
        .then(|| (least.log10() - 0.1).floor()..top.log10().ceil())
}

/// A function that keeps the value of each of `points` until the next, or until `duration`.
pub fn steps(points: &[(f64, f64)], duration: f64, time_label: &str) -> Option<String> {
    let points = thinned(points, |point| point.1);
    let values = padded(span(points.iter().map(|point| point.1))?);
    plot(span([0.0, duration].into_iter())?, (values, false), [time_label, ""], |chart| {
        let ends = points.iter().skip(1).map(|point| point.0).chain([duration]);
        let corners = points
            .iter()
            .zip(ends)
            .flat_map(|(&(start, value), end)| [(start, value), (end, value)]);
        chart.draw_series([PathElement::new(corners.collect::<Vec<_>>(), INK.stroke_width(4))])?;
        Ok(())
    })
}

/// The share of a sample in each of some classes of equal width.
pub fn histogram(sample: &Sample, labels: [&str; 2]) -> Option<String> {
    let classes = sample.chart_classes();
    let values = span(classes.iter().flat_map(|it| [it.start.value, it.end.value]))?;
    let thin = (values.end - values.start) / 50.0;
    let tallest = classes.iter().map(|it| sample.percentage(it)).fold(0.0, f64::max);
    plot(values, (0.0..tallest * 1.05, false), labels, |chart| {
        chart.draw_series(classes.iter().filter(|it| it.count > 0).map(|class| {
            // A sample of one value has a class of no width.
            let spread = if class.start.value == class.end.value { thin } else { 0.0 };
            let top = sample.percentage(class);
            let corners = [(class.start.value - spread, 0.0), (class.end.value + spread, top)];
            let mut bar = Rectangle::new(corners, INK.mix(0.75).filled());
            bar.set_margin(0, 0, 2, 2);
            bar
        }))?;
        Ok(())
    })
}

fn plot(
    x: Range<f64>,
    (y, is_logarithmic): (Range<f64>, bool),
    [x_label, y_label]: [&str; 2],
    draw: impl FnOnce(&mut Chart) -> Drawn,
) -> Option<String> {
    let mut svg = String::new();
    let (x_ticks, linear_ticks) = (ticks(&x), ticks(&y));
    let y_ticks = |value: &f64| match is_logarithmic {
        true if (value - value.round()).abs() < 1e-6 => format!("1e{}", value.round() + 0.0),
        true => String::new(),
        false => linear_ticks(value),
    };
    let widest =
        [y.start, y.end].map(|end| y_ticks(&end).len().min(10) as u32).into_iter().max()?;
    let drawn: Drawn = (|| {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin_top(25)
            .margin_right(70)
            .x_label_area_size(115)
            .y_label_area_size(30 + 21 * widest.max(5) + if y_label.is_empty() { 0 } else { 20 })
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .x_labels(7)
            .y_labels(7)
            .max_light_lines(0)
            .bold_line_style(GRID.stroke_width(2))
            .axis_style(AXES.stroke_width(2))
            .set_all_tick_mark_size(10)
            .label_style(FONT.into_font().color(&AXES))
            .x_label_formatter(&x_ticks)
            .y_label_formatter(&y_ticks)
            .x_desc(x_label)
            .y_desc(y_label)
            .draw()?;
        draw(&mut chart)?;
        Ok(area.present()?)
    })();
    drawn.ok().map(|()| svg.replace(" xmlns=\"http://www.w3.org/2000/svg\"", ""))
}

/// Writes the ticks of an axis with the digits that tell them apart.
fn ticks(axis: &Range<f64>) -> impl Fn(&f64) -> String + use<> {
    let (width, largest) = (axis.end - axis.start, axis.start.abs().max(axis.end.abs()));
    let unit = 10f64.powf(width.log10().floor() - 1.0);
    let digits = ((largest / unit).log10().ceil() as usize + 1).max(6);
    move |value| number::general((value / unit).round() * unit, digits, false)
}

/// The interval that holds `values`, widened if it has no width that a plot could show.
fn span(values: impl Iterator<Item = f64> + Clone) -> Option<Range<f64>> {
    let (low, high) = (values.clone().reduce(f64::min)?, values.clone().reduce(f64::max)?);
    let size = low.abs().max(high.abs());
    match values.into_iter().all(f64::is_finite) && size < 1e300 {
        false => None,
        true if size < 1e-290 => Some(0.0..1.0),
        true if high - low < 1e-9 * size => Some(low - 0.1 * size..high + 0.1 * size),
        true => Some(low..high),
    }
}

/// An axis of values: it starts at 0 unless that would flatten the curve.
fn padded(Range { start, end }: Range<f64>) -> Range<f64> {
    let margin = 0.05 * (end - start);
    let from_zero = (0.0..=0.6 * end).contains(&start);
    (if from_zero { 0.0 } else { start - margin })..end + margin
}

/// `points`, or if they are too many the lowest and the highest of each run of them, and both ends.
fn thinned<T: Copy>(points: &[T], value: impl Fn(&T) -> f64) -> Vec<T> {
    if points.len() <= 2 * MOST_POINTS {
        return points.to_vec();
    }
    let extremes = points.chunks(points.len().div_ceil(MOST_POINTS)).flat_map(|run| {
        let order = |a: &usize, b: &usize| value(&run[*a]).total_cmp(&value(&run[*b]));
        let mut ranks = [(0..run.len()).min_by(order), (0..run.len()).max_by(order)];
        ranks.sort();
        ranks.into_iter().flatten().map(|rank| run[rank])
    });
    [points[0]].into_iter().chain(extremes).chain([points[points.len() - 1]]).collect()
}
