//! Each file of `wrong/` gets the messages of its snapshot.

use moca_net::{Diagnostic, Language, Source};
use moca_syntax::moca12;
use std::path::Path;

fn messages(source: Source) -> Vec<Diagnostic> {
    match moca12::translate(&[source], &[]) {
        Ok(nets) => nets.into_iter().flat_map(|net| net.warnings).collect(),
        Err(diagnostics) => diagnostics,
    }
}

#[test]
fn each_wrong_net_gets_its_message() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/language/wrong");
    for file in std::fs::read_dir(folder).unwrap() {
        let path = file.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        let messages = messages(Source::new(name, std::fs::read_to_string(&path).unwrap()));
        let text: String = messages.iter().map(|it| it.render(Language::English)).collect();
        insta::with_settings!({prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(name, text);
        });
    }
}

#[test]
fn a_net_cut_short_anywhere_is_refused_with_a_place() {
    for text in [include_str!("nets/everything.mok"), include_str!("nets/extensions.mok")] {
        let whole = &text[..text.rfind('}').unwrap()];
        for (end, _) in whole.char_indices() {
            let messages = messages(Source::new("cut", &whole[..end]));
            assert!(
                messages.iter().any(|it| it.is_error() && it.span.is_some()),
                "{}",
                &whole[..end]
            );
        }
    }
}
