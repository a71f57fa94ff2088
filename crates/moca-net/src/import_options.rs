//! The option string of a parser, and the options that every imported language shares.

use crate::{Diagnostic, Message, Net, Statistics, Times, say};
use nom::branch::alt;
use nom::bytes::complete::{is_not, take_till1, take_while};
use nom::character::complete::char;
use nom::combinator::{all_consuming, not, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

/// The words of an option string. A word with spaces is quoted with `'` or `"`.
#[derive(Clone, Debug)]
pub struct OptionWords(std::vec::IntoIter<String>);

impl OptionWords {
    /// Splits an option string.
    pub fn split(text: &str) -> Result<OptionWords, Message> {
        fn words(text: &str) -> IResult<&str, Vec<&str>> {
            let blank = || take_while(char::is_whitespace);
            let single = delimited(char('\''), opt(is_not("'")), char('\''));
            let double = delimited(char('"'), opt(is_not("\"")), char('"'));
            let bare = preceded(not(alt((char('\''), char('"')))), take_till1(char::is_whitespace));
            let word = alt((alt((single, double)).map(Option::unwrap_or_default), bare));
            all_consuming(terminated(many0(preceded(blank(), word)), blank())).parse(text)
        }
        let (_, words) = words(text).map_err(|_| {
            say!(
                "a quote is not closed in the options `{text}`",
                "un guillemet n'est pas fermé dans les options `{text}`"
            )
        })?;
        Ok(OptionWords(words.into_iter().map(String::from).collect::<Vec<_>>().into_iter()))
    }

    /// The next word, which is the value of `option`.
    pub fn value(&mut self, option: &str) -> Result<String, Message> {
        self.0.next().ok_or_else(|| {
            say!("the option `{option}` needs a value", "l'option `{option}` demande une valeur")
        })
    }

    /// The error for an option that is none of `known`.
    pub fn unknown(option: &str, known: &[&str]) -> Diagnostic {
        let list = known.join(", ");
        Diagnostic::error(say!("unknown option `{option}`", "option inconnue `{option}`"))
            .suggest(option, known.iter().copied())
            .note(say!("the options are {list}", "les options sont {list}"))
    }
}

impl Iterator for OptionWords {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        self.0.next()
    }
}

/// `-name`, `-duration`, `-times`, `-types` and `-hst`.
#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// The name of the net.
    pub name: Option<String>,
    /// The duration of a history.
    pub duration: Option<f64>,
    /// When observers are read.
    pub times: Option<Times>,
    /// What is measured on every observer.
    pub statistics: Option<Statistics>,
    /// Whether every observer keeps a histogram.
    pub histograms: bool,
}

impl ImportOptions {
    /// Reads an option string. Each of the parser's `own` options goes to `read_own`, with the words after it.
    pub fn parse(
        text: &str,
        own: &[&str],
        mut read_own: impl FnMut(&str, &mut OptionWords) -> Result<(), Diagnostic>,
    ) -> Result<ImportOptions, Diagnostic> {
        let mut options = ImportOptions::default();
        let mut words = OptionWords::split(text)?;
        while let Some(option) = words.next() {
            match option.as_str() {
                "-name" => options.name = Some(words.value(&option)?),
                "-duration" => {
                    let value = words.value(&option)?;
                    options.duration = Some(value.parse().map_err(|_| {
                        say!(
                            "`-duration` needs a number such as 8760 or 0.5, not `{value}`",
                            "`-duration` demande un nombre comme 8760 ou 0.5, et non `{value}`"
                        )
                    })?);
                }
                "-times" => options.times = Some(Times::parse(&words.value(&option)?)?),
                "-types" => options.statistics = Some(Statistics::parse(&words.value(&option)?)?),
                "-hst" => options.histograms = true,
                _ if own.contains(&option.as_str()) => read_own(&option, &mut words)?,
                _ => {
                    let shared = ["-name", "-duration", "-times", "-types", "-hst"];
                    return Err(OptionWords::unknown(&option, &[&shared, own].concat()));
                }
            }
        }
        Ok(options)
    }

    /// Applies the options to a net whose observers are all there. With no duration, the history ends
    /// at the last time; with neither, the result is a warning.
    pub fn apply(self, net: &mut Net) -> Option<Diagnostic> {
        let last_time = self.times.as_ref().and_then(|times| times.instants().ok()?.pop());
        let duration = self.duration.or(last_time.map(|instant| instant.time));
        net.duration = duration.unwrap_or(Net::DEFAULT_DURATION);
        net.times = self.times;
        if let Some(name) = self.name {
            net.name = name;
        }
        net.statistics = self.statistics.unwrap_or(net.statistics);
        for observer in &mut net.observers {
            observer.histogram |= self.histograms;
            observer.statistics = observer.statistics.filter(|_| self.statistics.is_none());
        }
        let default = Net::DEFAULT_DURATION;
        duration.is_none().then(|| {
            Diagnostic::warning(say!(
                "no `-duration` was given: a history lasts {default}",
                "pas d'option `-duration` : une histoire dure {default}"
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_quote_holds_the_other() {
        let words = OptionWords::split(r#" -target "s(p)='ko'" -times 'at 1, 2' '' "#).unwrap();
        assert_eq!(words.collect::<Vec<_>>(), ["-target", "s(p)='ko'", "-times", "at 1, 2", ""]);
        assert!(OptionWords::split("-times 'at 1").is_err());
    }

    #[test]
    fn a_misspelt_option_is_refused_with_the_right_one() {
        let error = ImportOptions::parse("-duraton 5", &[], |_, _| Ok(())).unwrap_err();
        assert!(error.to_string().contains("did you mean `-duration`?"), "{error}");
    }
}
