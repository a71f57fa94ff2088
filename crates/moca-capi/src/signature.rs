//! The signatures of external functions, such as `(FI)B`, `([F2+)F` or `()F#`.

use moca_net::{External, Message, Type, limits, say};
use nom::branch::alt;
use nom::character::complete::{char, u32};
use nom::combinator::{all_consuming, opt, value};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

fn letter(text: &str) -> IResult<&str, Type> {
    alt((value(Type::Bool, char('B')), value(Type::Int, char('I')), value(Type::Real, char('F'))))
        .parse(text)
}

pub fn parse(name: &str, text: &str) -> Result<External, Message> {
    let wrong = || {
        say!(
            "`{text}` is not a signature such as `(FI)B`, `([F12)F`, `([F2+)F` or `()F#`",
            "`{text}` n'est pas une signature comme `(FI)B`, `([F12)F`, `([F2+)F` ou `()F#`"
        )
    };
    let array = preceded(char('['), (letter, u32)).map(|(ty, count)| (ty, Some(count)));
    let groups = (many0(alt((array, letter.map(|ty| (ty, None))))), opt(char('+')));
    let (_, ((groups, more), result, volatile)) =
        all_consuming((delimited(char('('), groups, char(')')), letter, opt(char('#'))))
            .parse(text)
            .map_err(|_| wrong())?;
    let further = match (more, groups.last()) {
        (None, _) => None,
        (Some(_), Some(&(ty, Some(_)))) => Some(ty),
        _ => return Err(wrong()),
    };
    let each =
        groups.iter().flat_map(|&(ty, count)| std::iter::repeat_n(ty, count.unwrap_or(1) as usize));
    let limit = limits::SIGNATURE_ARGUMENTS;
    let parameters: Vec<_> = each.take(limit + 1).collect();
    if parameters.len() > limit {
        return Err(say!(
            "`{text}` has more arguments than the limit of {limit}",
            "`{text}` dépasse la limite de {limit} arguments"
        ));
    }
    Ok(External {
        further,
        volatile: volatile.is_some(),
        ..External::new(name, &parameters, result)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_is_short_for_its_arguments() {
        assert_eq!(parse("f", "([F5FF[F5)F"), parse("f", "(FFFFFFFFFFFF)F"));
        let read = parse("f", "(B[I2+)B#").unwrap();
        assert_eq!(*read.parameters, [Type::Bool, Type::Int, Type::Int]);
        assert_eq!((read.further, read.result), (Some(Type::Int), Type::Bool));
        assert!(read.volatile);
    }

    #[test]
    fn anything_else_is_refused() {
        for text in
            ["", "F", "(F)", "(F F)F", "(D)F", "(F+)F", "([F2+I)F", "([F)F", "([F4000000000)F"]
        {
            assert!(parse("f", text).is_err(), "{text}");
        }
    }
}
