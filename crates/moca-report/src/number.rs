//! Reals as text, in the manner of C.

/// A double has no more significant digits that matter.
const MOST_DIGITS: usize = 17;

/// The mantissa and the exponent of `value` rounded to `digits` significant digits.
fn split(value: f64, digits: usize) -> (String, i32) {
    let text = format!("{:.*e}", digits - 1, value + 0.0);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

/// C's `%g` with `digits` significant digits, or `%#g` if `keep_point`.
pub fn general(value: f64, digits: usize, keep_point: bool) -> String {
    if !value.is_finite() {
        return value.to_string().to_lowercase();
    }
    let digits = digits.clamp(1, moca_net::limits::FIELD_WIDTH);
    let (mantissa, exponent) = split(value, digits);
    let (mut text, suffix) = match (-4..digits as i32).contains(&exponent) {
        true => (format!("{:.*}", (digits as i32 - 1 - exponent) as usize, value + 0.0), None),
        false => (mantissa, Some(format!("e{exponent:+03}"))),
    };
    match (keep_point, text.contains('.')) {
        (true, false) => text.push('.'),
        (false, true) => text.truncate(text.trim_end_matches('0').trim_end_matches('.').len()),
        _ => {}
    }
    text.extend(suffix);
    text
}

/// `1.50000E+002`, as Moca-RP writes histograms: `digits` significant digits, `width` in the exponent.
pub fn scientific(value: f64, digits: usize, width: usize) -> String {
    if value.is_infinite() {
        return if value < 0.0 { "-Infinity" } else { "+Infinity" }.into();
    }
    let (mantissa, exponent) = split(value, digits.clamp(1, MOST_DIGITS));
    format!("{mantissa}E{exponent:+0width$}", width = width + 1)
}

/// [`scientific`] with all the digits of `value`.
pub fn exact(value: f64) -> String {
    scientific(value, MOST_DIGITS, 3)
}

/// The shortest text that reads back as `value`.
pub fn shortest(value: f64) -> String {
    let ordinary = value == 0.0 || (1e-5..1e16).contains(&value.abs());
    if ordinary { (value + 0.0).to_string() } else { format!("{value:e}") }
}

/// `value` down to the second significant digit of `error`, which is positive, or down to its units.
pub fn to_the_digits_of(value: f64, error: f64) -> String {
    let magnitude = |real: f64| split(real, 2).1;
    let last = (magnitude(error) - 1).min(if error < 1e6 { 0 } else { i32::MAX });
    let digits = (split(value, MOST_DIGITS).1 - last + 1).clamp(2, 15) as usize;
    general(value, digits, value != 0.0).replace(".e", "e").trim_end_matches('.').to_owned()
}

/// `value` to `digits` significant digits, or to its units if it is under a million and has more.
pub fn to_digits(value: f64, digits: usize) -> String {
    let whole =
        if value.abs() < 1e6 { split(value, digits.clamp(1, MOST_DIGITS)).1 + 1 } else { 0 };
    general(value, digits.max(whole.max(0) as usize), false)
}

/// A positive bound with two significant digits, which is still a bound.
pub fn rounded_up(bound: f64) -> String {
    let unit = 10f64.powf(bound.log10().floor() - 1.0);
    general((bound / unit).ceil() * unit, 2, false)
}

/// Two bounds with the digits that tell them apart, nine at most, rounded so that they are still bounds.
pub fn outwards(low: f64, high: f64) -> [String; 2] {
    let apart = (low.abs().max(high.abs()) / (high - low)).log10();
    let digits = (apart as usize).saturating_add(2).clamp(3, 9);
    [(low, -1.0), (high, 1.0)].map(|(bound, side): (f64, f64)| {
        let nearest: f64 = general(bound, digits, false).parse().unwrap_or(bound);
        let unit = 10f64.powi(split(bound, MOST_DIGITS).1 + 1 - digits as i32);
        let is_inside = (bound - nearest) * side > 0.0;
        general(if is_inside { nearest + side * unit } else { nearest }, digits, false)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_print_as_in_c() {
        let cases = [
            (0.0, 6, "0", "0.00000"),
            (100.0, 6, "100", "100.000"),
            (999_999.5, 6, "1e+06", "1.00000e+06"),
            (123_456.0, 6, "123456", "123456."),
            (0.000_123_456, 3, "0.000123", "0.000123"),
            (0.000_099_999, 3, "0.0001", "0.000100"),
            (-1.5e-5, 6, "-1.5e-05", "-1.50000e-05"),
            (25.0, 0, "2e+01", "2.e+01"),
            (1e100, 2, "1e+100", "1.0e+100"),
        ];
        for (value, digits, plain, with_point) in cases {
            assert_eq!(general(value, digits, false), plain);
            assert_eq!(general(value, digits, true), with_point);
        }
    }

    #[test]
    fn a_mean_keeps_the_digits_that_its_interval_supports() {
        assert_eq!(to_the_digits_of(0.999_961_23, 0.000_012), "0.999961");
        assert_eq!(to_the_digits_of(0.5, 0.012), "0.500");
        assert_eq!(to_the_digits_of(4682.15, 171.0), "4682");
        assert_eq!(to_the_digits_of(171.3, 171.3), "171");
    }

    #[test]
    fn a_pair_of_bounds_is_rounded_outwards() {
        assert_eq!(outwards(0.123_46, 0.124_31), ["0.1234", "0.1244"]);
        assert_eq!(outwards(1.0 - 1e-13, 1.0 + 1e-13), ["0.999999999", "1.00000001"]);
        assert_eq!(outwards(-2.345e-9, 0.0), ["-2.35e-09", "0"]);
        assert_eq!(outwards(0.5, 0.5), ["0.5", "0.5"]);
    }

    #[test]
    fn a_bound_is_rounded_up() {
        assert_eq!(rounded_up(0.002_91), "0.003");
        assert_eq!(rounded_up(0.2501), "0.26");
    }
}
