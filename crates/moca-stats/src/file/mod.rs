//! The bank file: a magic number, a version, a length, a record and a checksum.

mod encoding;
mod soundness;
mod version1;
mod version2;
mod weighing;

use crate::Bank;
use moca_net::{Message, limits, say};
use std::io::Read;
use std::path::Path;
use version2::Refusal;

/// The first byte is not text, and the line ends show a transfer that has changed them.
const MAGIC: &[u8; 12] = b"\x89MOCABANK\r\n\x1a";
const VERSION: u32 = 2;
const HEADER_SIZE: usize = MAGIC.len() + size_of::<u32>() + size_of::<u64>();
const CHECKSUM_SIZE: usize = size_of::<u32>();

impl Bank {
    /// The content of its file, which is the same on every platform.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Message> {
        let name = &self.name;
        let failure =
            say!("cannot save bank `{name}`", "impossible d'enregistrer la banque `{name}`");
        // What could not be read back must not be written.
        soundness::check(self).map_err(|part| failure.detailed(&unsound(part)))?;
        let record = version2::write(self).map_err(|why| failure.detailed(&why))?;
        let length = record.len() as u64;
        let mut bytes =
            [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &record].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        match bytes.len() as u64 <= limits::BANK_SIZE {
            true => Ok(bytes),
            false => Err(failure.detailed(&too_large())),
        }
    }

    /// The bank in the content of a file, or why there is none.
    pub fn from_bytes(bytes: &[u8]) -> Result<Bank, Message> {
        let (version, length) = header(bytes)?;
        let size = length.saturating_add((HEADER_SIZE + CHECKSUM_SIZE) as u64);
        if (bytes.len() as u64) < size {
            return Err(cut_short());
        }
        let (content, checksum) = bytes.split_at(size as usize - CHECKSUM_SIZE);
        if checksum != crc32fast::hash(content).to_le_bytes() {
            return Err(say!(
                "it is damaged: its checksum is wrong",
                "il est endommagé : sa somme de contrôle est fausse"
            ));
        }
        let record = &content[HEADER_SIZE..];
        let bank = match version {
            1 => version1::read(record).map_err(Refusal::from),
            VERSION => version2::read(record),
            _ => {
                return Err(say!(
                    "it is in version {version} of the format, and this moca reads up to version {VERSION}: use a newer moca",
                    "il est dans la version {version} du format, et ce moca lit jusqu'à la version {VERSION} : utilisez un moca plus récent"
                ));
            }
        };
        let sound = bank.and_then(|bank| Ok(soundness::check(&bank).map(|()| bank)?));
        sound.map_err(|refusal| match refusal {
            Refusal::Unsound(part) => say!("it is damaged", "il est endommagé").detailed(&unsound(part)),
            Refusal::Unknown(tag) => say!(
                "it holds a section `{tag}` that this moca does not know: use a newer moca",
                "il contient une section `{tag}` que ce moca ne connaît pas : utilisez un moca plus récent"
            ),
        })
    }

    /// Reads a bank file. A refusal names the file.
    pub fn read(path: &Path) -> Result<Bank, Message> {
        let name = path.display();
        let failure = say!(
            "cannot load the bank file \"{name}\"",
            "impossible de charger le fichier de banque \"{name}\""
        );
        let bank = read_bytes(path).and_then(|bytes| Bank::from_bytes(&bytes));
        bank.map_err(|why| failure.detailed(&why))
    }
}

/// Reads the header first, so that a huge or endless file of another kind is refused at once.
fn read_bytes(path: &Path) -> Result<Vec<u8>, Message> {
    let cause = |error| Message::of_io_error(&error);
    let file = std::fs::File::open(path).map_err(cause)?;
    let mut bytes = Vec::new();
    (&file).take(HEADER_SIZE as u64).read_to_end(&mut bytes).map_err(cause)?;
    let (_, length) = header(&bytes)?;
    // One byte more shows whether something follows the checksum.
    file.take(length + CHECKSUM_SIZE as u64 + 1).read_to_end(&mut bytes).map_err(cause)?;
    Ok(bytes)
}

/// The version, and the length of the record.
fn header(bytes: &[u8]) -> Result<(u32, u64), Message> {
    if bytes.is_empty() {
        return Err(say!("it is empty", "il est vide"));
    }
    if !bytes.iter().zip(MAGIC).all(|(byte, expected)| byte == expected) {
        return Err(say!(
            "it is not a bank saved by moca (the banks of Moca-RP cannot be read)",
            "ce n'est pas une banque enregistrée par moca (celles de Moca-RP ne peuvent pas être lues)"
        ));
    }
    let rest = bytes.get(MAGIC.len()..).unwrap_or_default();
    let (version, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let length = u64::from_le_bytes(*rest.first_chunk().ok_or_else(cut_short)?);
    match length <= limits::BANK_SIZE {
        true => Ok((u32::from_le_bytes(*version), length)),
        false => Err(say!("it is damaged or too large", "il est endommagé ou trop gros")
            .detailed(&too_large())),
    }
}

fn cut_short() -> Message {
    say!("it is cut short", "il est tronqué")
}

fn too_large() -> Message {
    let limit = limits::BANK_SIZE >> 20;
    say!(
        "the limit of a bank file is {limit} MB (`set max-histo` bounds its histograms)",
        "la limite d'un fichier de banque est de {limit} Mo (`set max-histo` borne ses histogrammes)"
    )
}

fn unsound(part: &str) -> Message {
    say!("its part `{part}` is not valid", "sa partie `{part}` n'est pas valide")
}
