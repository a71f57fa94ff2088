//! Texts for the user, in both languages.

use std::fmt;

/// A language that messages are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    /// English.
    #[default]
    English,
    /// French.
    French,
}

/// A text for the user, in every [`Language`]; whoever prints it chooses. Built with [`say!`](crate::say).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message(Box<[String; 2]>);

/// Builds a [`Message`] from an English and a French format string, which capture variables by name.
/// Each `name = message` after them is another message, which each string takes in its own language.
#[macro_export]
macro_rules! say {
    ($english:literal, $french:literal $(, $name:ident = $message:expr)* $(,)?) => {{
        $(let $name = &$message;)*
        $crate::Message::new(
            format!($english $(, $name = $name.text($crate::Language::English))*),
            format!($french $(, $name = $name.text($crate::Language::French))*),
        )
    }};
}

impl Message {
    /// A message from its two texts.
    pub fn new(english: impl Into<String>, french: impl Into<String>) -> Self {
        Message(Box::new([english.into(), french.into()]))
    }

    /// A message that reads the same in both languages, such as a name or a text from the system.
    pub fn verbatim(text: impl fmt::Display) -> Self {
        Message::new(text.to_string(), text.to_string())
    }

    /// The message whose texts are what `change` makes of these.
    pub fn map(&self, change: impl Fn(&str) -> String) -> Message {
        Message::new(change(&self.0[0]), change(&self.0[1]))
    }

    /// The text in `language`.
    pub fn text(&self, language: Language) -> &str {
        &self.0[language as usize]
    }

    /// This message, a colon, then `detail`.
    pub fn detailed(&self, detail: &Message) -> Message {
        say!("{it}: {detail}", "{it} : {detail}", it = self, detail = detail)
    }
}

/// Prints the English text.
impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.text(Language::English))
    }
}
