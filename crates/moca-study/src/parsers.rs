//! The languages of models: one line of [`PARSERS`] for each.

use crate::Failure;
use moca_net::{Diagnostic, External, Message, Source, Translation, say};
use moca_syntax::{moca10, moca12};
use moca_trees::{aralia, open_psa};

/// The reader of a language of models.
#[derive(Debug)]
pub struct Parser {
    /// The names that `load` and `##parser` know it by, in any letter case. The first is the usual one.
    pub names: &'static [&'static str],
    /// Whether it takes `-name`, `-duration`, `-times`, `-types` and `-hst`.
    pub takes_import_options: bool,
    /// Its other options.
    pub own_options: &'static str,
    /// What it reads.
    pub summary: fn() -> Message,
    pub(crate) recognises: fn(&str) -> bool,
    pub(crate) read: fn(&Request) -> Result<Loaded, Failure>,
}

/// What a parser is given.
pub(crate) struct Request<'a> {
    pub sources: &'a [Source],
    pub options: &'a str,
    pub externals: &'a [External],
}

/// What a parser gives back.
pub(crate) struct Loaded {
    pub nets: Vec<Translation>,
    pub command_file: Option<moca10::CommandFile>,
}

type Translate = fn(&[Source], &str) -> Result<Translation, Vec<Diagnostic>>;

impl Request<'_> {
    /// Reads one net with `translate`.
    fn import(&self, translate: Translate) -> Result<Loaded, Failure> {
        Ok(Loaded { nets: vec![translate(self.sources, self.options)?], command_file: None })
    }
}

/// Every parser, in the order in which they try to recognise a file: the least demanding come last.
pub static PARSERS: &[Parser] = &[
    Parser {
        names: &["Moca", "Moca12"],
        takes_import_options: false,
        own_options: "",
        summary: || {
            say!(
                "Nets of Moca-RP 12 and 13. No option.",
                "Réseaux de Moca-RP 12 et 13. Pas d'option."
            )
        },
        recognises: moca12::recognises,
        read: read_moca12,
    },
    Parser {
        names: &["Moca10"],
        takes_import_options: true,
        own_options: "-cmd FILE  -out FILE",
        summary: || {
            say!("Nets of Moca-RP 8 to 10", "Réseaux de Moca-RP 8 à 10").detailed(&moca10::caveat())
        },
        recognises: moca10::recognises,
        read: |request| {
            let (net, command_file) = moca10::translate(request.sources, request.options)?;
            Ok(Loaded { nets: vec![net], command_file })
        },
    },
    Parser {
        names: &["Figaro", "Figaro0"],
        takes_import_options: true,
        own_options: "-target 'EXPR'  -observe 'NAME=EXPR'  -groups 'a,b'  -dirac keep|restart  \
                      -mcp FILE  -define NAME=VALUE",
        summary: || {
            say!(
                "Figaro models of order 0, and knowledge bases with their systems.",
                "Modèles Figaro d'ordre 0, et bases de connaissances avec leurs systèmes."
            )
        },
        recognises: moca_figaro::recognises,
        read: |request| request.import(moca_figaro::translate),
    },
    Parser {
        names: &["AltaRica"],
        takes_import_options: true,
        own_options: "-target 'EXPR'  -observe 'NAME=EXPR'  -root NAME",
        summary: || {
            say!("AltaRica Data-Flow and AltaRica 3.0.", "AltaRica Data-Flow et AltaRica 3.0.")
        },
        recognises: moca_altarica::recognises,
        read: |request| request.import(moca_altarica::translate),
    },
    Parser {
        names: &["OpenPSA"],
        takes_import_options: true,
        own_options: "-all  -default-law 'constant 0.01'  -bins weights|values",
        summary: || say!("Fault trees in Open-PSA XML.", "Arbres de défaillance en XML Open-PSA."),
        recognises: open_psa::recognises,
        read: |request| request.import(open_psa::translate),
    },
    Parser {
        names: &["Aralia"],
        takes_import_options: true,
        own_options: "-all  -default-law 'constant 0.01'",
        summary: || say!("Fault trees in Aralia text.", "Arbres de défaillance au format Aralia."),
        recognises: aralia::recognises,
        read: |request| request.import(aralia::translate),
    },
];

fn read_moca12(request: &Request) -> Result<Loaded, Failure> {
    match request.options.trim() {
        "" => Ok(Loaded {
            nets: moca12::translate(request.sources, request.externals)?,
            command_file: None,
        }),
        options => Err(say!(
            "the Moca parser takes no option, and was given `{options}`",
            "le parseur Moca ne prend pas d'option, et a reçu `{options}`"
        )
        .into()),
    }
}

impl Parser {
    /// The parser of Moca-RP's own language.
    pub fn moca() -> &'static Parser {
        &PARSERS[0]
    }

    /// The parser called `name`, in any letter case.
    pub fn named(name: &str) -> Result<&'static Parser, Diagnostic> {
        let answers =
            |parser: &&Parser| parser.names.iter().any(|it| it.eq_ignore_ascii_case(name));
        PARSERS.iter().find(answers).ok_or_else(|| {
            let list = PARSERS.iter().map(|it| it.names[0]).collect::<Vec<_>>().join(", ");
            Diagnostic::error(say!("unknown parser `{name}`", "parseur inconnu `{name}`"))
                .suggest(name, PARSERS.iter().flat_map(|it| it.names.iter().copied()))
                .note(say!("the parsers are {list}", "les parseurs sont {list}"))
        })
    }

    /// The parser of the language that `source` seems to be in.
    pub fn recognising(source: &Source) -> Option<&'static Parser> {
        // The text of a block would be recognised, but the file is one of commands.
        let is_block = moca_parse::tokens::skip(source.text()).starts_with("##");
        PARSERS.iter().find(|parser| !is_block && (parser.recognises)(source.text()))
    }
}
