//! The grammar of directives.

use super::selector::within_nesting;
use super::{
    Axis, Cross, Curves, Directive, Layout, List, Selector, Subject, Template, Titled, Treatment,
};
use crate::classes::Tie;
use moca_net::{Instant, Message, Statistic, Times, limits, say};
use moca_parse::tokens::{
    Parsed, Refusal, SyntaxError, digits, expect, keyword, quoted, skip, string, symbol, unescape,
    word, wrong,
};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{consumed, opt, peek, value};
use nom::multi::{many_till, separated_list1};
use nom::number::complete::recognize_float;
use nom::sequence::{preceded, terminated};

const KEYWORDS: &[&str] = &[
    "Info",
    "Tr",
    "Pl",
    "St",
    "Xt",
    "Net",
    "Str",
    "Cst",
    "Var",
    "HstSt",
    "HstTr",
    "Chro",
    "Seq",
    "Quantiles",
    "Table",
    "Sheet",
    "Csv",
    "Json",
    "Html",
    "Xlsx",
    "Times",
    "Select",
    "Values",
    "Display",
    "EqProba",
    "FixStep",
    "DefineBorne",
    "XML",
    "Bars",
    "Top",
    "at",
    "from",
];
const INFO_FIELDS: &str = "TtBSCLD@1234567PMHVU";
const DEFAULT_CLASSES: usize = 10;

/// Reads the directives between the braces that `text` starts with.
pub fn parse(text: &str) -> Result<(&str, Vec<Directive>), SyntaxError> {
    block(text, 0).map_err(|error| match error {
        nom::Err::Error(refusal) | nom::Err::Failure(refusal) => refusal.locate(text, KEYWORDS),
        nom::Err::Incomplete(_) => Refusal::NoMatch(text).locate(text, KEYWORDS),
    })
}

fn block(input: &str, depth: usize) -> Parsed<'_, Vec<Directive>> {
    let (rest, _) = expect(symbol('{'), || say!("`{{`", "`{{`"))(input)?;
    within_nesting(skip(input), depth)?;
    let directive = expect(
        |input| directive(input, depth),
        || {
            say!(
                "a directive, such as `Info` or `Tr`, or `}}`",
                "une directive, comme `Info` ou `Tr`, ou `}}`"
            )
        },
    );
    let item = terminated(directive, opt(symbol(';')));
    many_till(item, symbol('}')).map(|(directives, _)| directives).parse(rest)
}

fn directive(input: &str, depth: usize) -> Parsed<'_, Directive> {
    let (rest, name) = word(input)?;
    match name {
        "Info" => template(INFO_FIELDS).map(Directive::Info).parse(rest),
        "Tr" => list(rest, Subject::Transitions, "nNMSIJ"),
        "Pl" => list(rest, Subject::Places, "nNKLMQRSGHIPJ"),
        "Cst" => list(rest, Subject::Constants, "nNV"),
        "Var" => list(rest, Subject::Variables, "nNV"),
        "Seq" => list(rest, Subject::Sequences, "nNEMSIJCP"),
        "St" => {
            let (rest, statistic) = statistic(rest)?;
            list(rest, Subject::Observers(statistic), observer_fields(statistic))
        }
        "Xt" => cross.map(Directive::Cross).parse(rest),
        "Net" => opt(keyword("XML")).map(|xml| Directive::Net { xml: xml.is_some() }).parse(rest),
        "Str" => written.map(|text| Directive::Text(unescape(text))).parse(rest),
        "HstSt" => statistic(rest).and_then(|(rest, statistic)| histograms(rest, Some(statistic))),
        "HstTr" => histograms(rest, None),
        "Chro" => curves.map(Directive::Chronograms).parse(rest),
        "Quantiles" => (Selector::parse, opt(keyword("XML")))
            .map(|(selector, xml)| Directive::Quantiles { selector, xml: xml.is_some() })
            .parse(rest),
        "Table" => {
            let heading = opt(preceded(peek(quoted), template(INFO_FIELDS)));
            (heading, |input| block(input, depth + 1))
                .map(|(heading, directives)| Directive::Table(heading, directives))
                .parse(rest)
        }
        "Sheet" => {
            block(rest, depth + 1).map(|(rest, directives)| (rest, Directive::Sheet(directives)))
        }
        "Csv" => Ok((rest, Directive::Csv)),
        "Json" => Ok((rest, Directive::Json)),
        "Html" => Ok((rest, Directive::Html)),
        "Xlsx" => Ok((rest, Directive::Xlsx)),
        _ => Err(nom::Err::Error(Refusal::NoMatch(input))),
    }
}

fn observer_fields(statistic: Statistic) -> &'static str {
    match statistic {
        Statistic::TimeInState => "nNtTMSIJP",
        Statistic::FirstEntry => "nNtTMSIJC",
        _ => "nNtTMSIJ",
    }
}

fn written(input: &str) -> Parsed<'_, &str> {
    expect(quoted, || say!("a text between double quotes", "un texte entre guillemets"))(input)
}

fn template<'a>(fields: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, Template> {
    move |input| {
        let (rest, text) = written(input)?;
        Ok((rest, Template::parse(text, fields)?.1))
    }
}

fn titled<'a>(input: &'a str, fields: &'static str) -> Parsed<'a, Titled> {
    (template(fields), opt(string)).map(|(template, title)| Titled { template, title }).parse(input)
}

fn statistic(input: &str) -> Parsed<'_, Statistic> {
    let (rest, digits) = expect(digits, || {
        say!("a type of statistic, from 1 to 7", "un type de statistique, de 1 à 7")
    })(input)?;
    let statistic = Statistic::numbered(digits.parse().unwrap_or(u64::MAX));
    Ok((rest, statistic.map_err(|why| wrong(digits, why))?))
}

/// A number of classes or of lines.
fn count(input: &str) -> Parsed<'_, usize> {
    let (rest, digits) = digits(input)?;
    let limit = limits::HISTOGRAM_CLASSES;
    match digits.parse() {
        Ok(count) if (1..=limit).contains(&count) => Ok((rest, count)),
        _ => {
            let why = say!(
                "this number must be from 1 to the limit of {limit}",
                "ce nombre doit aller de 1 à la limite de {limit}"
            );
            Err(wrong(digits, why))
        }
    }
}

fn list<'a>(input: &'a str, subject: Subject, fields: &'static str) -> Parsed<'a, Directive> {
    let lines = expect(count, || say!("a number of lines", "un nombre de lignes"));
    let top = preceded(keyword("Top"), (lines, template("S")));
    (Selector::parse, |input| titled(input, fields), opt(top))
        .map(|(selector, line, top)| Directive::List(List { subject, selector, line, top }))
        .parse(input)
}

fn histograms(input: &str, statistic: Option<Statistic>) -> Parsed<'_, Directive> {
    let (rest, ((written, treatment), curves)) =
        (consumed(treatment), curves).parse(skip(input))?;
    if treatment == Treatment::Raw && curves.layout == Layout::Bars {
        let why = say!(
            "`Bars` needs classes: write `FixStep`, `EqProba` or `DefineBorne`",
            "`Bars` demande des classes : écrivez `FixStep`, `EqProba` ou `DefineBorne`"
        );
        return Err(wrong(written, why));
    }
    Ok((rest, Directive::Histograms(statistic, treatment, curves)))
}

fn treatment(input: &str) -> Parsed<'_, Treatment> {
    let classes = || opt(count).map(|count| count.unwrap_or(DEFAULT_CLASSES));
    let treatments = alt((
        value(Treatment::Raw, keyword("Display")),
        preceded(keyword("EqProba"), classes()).map(Treatment::EqualProbability),
        preceded(keyword("FixStep"), classes()).map(Treatment::EqualWidth),
        preceded(keyword("DefineBorne"), bounds),
    ));
    expect(treatments, || {
        say!(
            "`Display`, `EqProba`, `FixStep` or `DefineBorne`",
            "`Display`, `EqProba`, `FixStep` ou `DefineBorne`"
        )
    })(input)
}

fn bounds(input: &str) -> Parsed<'_, Treatment> {
    let (rest, bracket) = opt(alt((symbol('['), symbol(']')))).parse(input)?;
    let real = |input| recognize_float(skip(input));
    let real = expect(real, || say!("a bound", "une borne"));
    let (rest, (written, numbers)) =
        consumed(separated_list1(symbol(','), real)).parse(skip(rest))?;
    let is_decimals = |number: &&&str| matches!(number.as_bytes(), [b'0', b'0'..=b'9', ..]);
    if let Some(decimals) = numbers.iter().skip(1).find(is_decimals) {
        return Err(wrong(decimals, Message::decimal_comma()));
    }
    let bounds: Vec<f64> = numbers.iter().map(|it| it.parse().unwrap_or(f64::NAN)).collect();
    if !bounds.is_sorted_by(|a, b| a < b) || !bounds.iter().all(|bound| bound.is_finite()) {
        let why = say!(
            "the bounds must be finite and increasing, and written with a decimal point, not a comma",
            "les bornes doivent être finies, croissantes, et écrites avec un point décimal, non une virgule"
        );
        return Err(wrong(written, why));
    }
    let (rest, _) = opt(symbol(']')).parse(rest)?;
    Ok((
        rest,
        Treatment::Bounds(bounds, if bracket == Some('[') { Tie::Upper } else { Tie::Lower }),
    ))
}

fn curves(input: &str) -> Parsed<'_, Curves> {
    let layout = alt((value(Layout::Xml, keyword("XML")), value(Layout::Bars, keyword("Bars"))));
    let layout = opt(layout).map(|layout| layout.unwrap_or(Layout::Listing));
    // The manual closes the bracket of `DefineBorne [` after the selector.
    (terminated(Selector::parse, opt(symbol(']'))), layout, opt(string))
        .map(|(selector, layout, title)| Curves { selector, layout, title })
        .parse(input)
}

fn instants(input: &str) -> Parsed<'_, Vec<Instant>> {
    let input = skip(input);
    let (_, first) = alt((keyword("at"), keyword("from"))).parse(input)?;
    let Ok((rest, times)) = Times::parser(input) else {
        let why = say!(
            "times are written `at 10, 20-, 20` or `from 0 to 100 step 10`",
            "les temps s'écrivent `at 10, 20-, 20` ou `from 0 to 100 step 10`"
        );
        return Err(wrong(first, why));
    };
    Ok((rest, times.instants().map_err(|why| wrong(&input[..input.len() - rest.len()], why))?))
}

fn cross(input: &str) -> Parsed<'_, Cross> {
    let (mut rest, statistic) = statistic(input)?;
    let fields = observer_fields(statistic);
    let (mut times, mut select, mut values) = (None, None, None);
    let mut order = [Axis::Times; 3];
    let mut missing =
        vec![("Times", Axis::Times), ("Select", Axis::Select), ("Values", Axis::Values)];
    for axis in &mut order {
        let find = |name| missing.iter().position(|(keyword, _)| *keyword == name);
        let (after, rank) = expect(word.map_opt(find), || {
            let names: Vec<_> = missing.iter().map(|(name, _)| format!("`{name}`")).collect();
            Message::new(names.join(" or "), names.join(" ou "))
        })(rest)?;
        *axis = missing.remove(rank).1;
        let label = |input| titled(input, fields);
        match axis {
            Axis::Times => (rest, times) = (opt(instants), label).map(Some).parse(after)?,
            Axis::Select => (rest, select) = (Selector::parse, label).map(Some).parse(after)?,
            Axis::Values => {
                (rest, values) = separated_list1(symbol(','), label).map(Some).parse(after)?
            }
        }
    }
    let (Some((instants, mut time_label)), Some((selector, mut observer_label)), Some(mut values)) =
        (times, select, values)
    else {
        unreachable!("each of the three axes was read once")
    };
    // The last string is the separator, even if it was read as a title.
    let last_title = match order[2] {
        Axis::Times => Some(&mut time_label),
        Axis::Select => Some(&mut observer_label),
        Axis::Values => values.last_mut(),
    };
    let (rest, separator) = opt(string).parse(rest)?;
    let Some(separator) = separator.or_else(|| last_title?.title.take()) else {
        let what = say!(
            "the separator of columns, such as \";\"",
            "le séparateur de colonnes, comme \";\""
        );
        return Err(nom::Err::Failure(Refusal::Expected(skip(rest), what)));
    };
    let cross = Cross {
        statistic,
        order,
        instants,
        time_label,
        selector,
        observer_label,
        values,
        separator,
    };
    Ok((rest, cross))
}
