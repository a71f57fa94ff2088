#![no_main]

use moca_net::{Language, Net};
use moca_report::{Format, Report};
use moca_stats::{Bank, Capacity};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = Bank::from_bytes(bytes);
    // With its length and its checksum put right, the input gets past them.
    let Some(content) = bytes.get(..bytes.len().saturating_sub(4)).filter(|it| it.len() >= 24)
    else {
        return;
    };
    let mut file =
        [&content[..16], &(content.len() as u64 - 24).to_le_bytes(), &content[24..]].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    let Ok(bank) = Bank::from_bytes(&file) else { return };
    assert_eq!(Bank::from_bytes(&bank.to_bytes().unwrap()).unwrap().to_bytes(), bank.to_bytes());
    _ = bank.clone().merge(&bank, Capacity::default());
    let (net, language) = (&Net::new("N"), Language::English);
    let report = Report {
        net,
        bank_name: "def",
        bank: &bank,
        provenance: &Default::default(),
        precision: 6,
        language,
        abridged: true,
    };
    Format::BUILT_IN
        .iter()
        .filter_map(|name| Format::built_in(name, language))
        .for_each(|format| _ = format.render(&report));
});
