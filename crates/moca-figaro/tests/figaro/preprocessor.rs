//! `#define`, `#ifdef` and `#include`.

use crate::{show, translate, translate_all, value};
use moca_net::Source;

#[test]
fn macros_take_arguments_call_one_another_and_join_names() {
    let model = "
#define glue(a,b) a/**/b
#define square(x)\\
  x**2
#define NUMBER(name, value) CONSTANT glue(n_,name) DOMAIN REAL \\
  = value;
#define BRACKETED (1 + 1)
#define unit unit
OBJECT o IS_A t; NUMBER(a, square(square(2))) NUMBER(b, MAX (1, BRACKETED))
CONSTANT square DOMAIN REAL = 100; unit DOMAIN REAL = 1000;";
    assert_eq!(value(model, "n_a(o) + n_b(o) + square(o) + unit(o)"), 1118.0);
}

#[test]
fn conditions_nest_and_skip_what_cannot_be_read() {
    let model = "
#define GONE
#undef GONE
#ifdef GONE
 it's $ not Figaro
#define N 1
#else
#ifndef N
#define N 2
#endif
#endif
(*
#define N 9
*)
OBJECT o IS_A t; CONSTANT n DOMAIN INTEGER = N;";
    assert_eq!(value(model, "n(o)"), 2.0);
    assert_eq!(translate(model, "-define N=3").net.constants[0].value, 3.into());
}

#[test]
fn included_files_have_their_own_folder_language_and_lines() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("base é")).unwrap();
    write("main.fi", "#include \"base é\\pump.fi\"\nOBJECT p IS_A pump; CONSTANT n = RATE;");
    write("base é/pump.fi", "#include \"data.h\"\r\nTYPE pump;\r\nCONSTANTE n DOMAINE ENTIER;");
    write("base é/data.h", "#define RATE 7");
    let main = [Source::read(&folder.path().join("main.fi")).unwrap()];
    assert_eq!(translate_all(&main, "").net.constants[0].value, 7.into());

    write("base é/data.h", "\n#define RATE 7.5");
    let errors = show(&moca_figaro::translate(&main, "").unwrap_err());
    assert!(errors.contains("data.h:2:14") && errors.contains("main.fi:2:34"), "{errors}");

    write("base é/data.h", "#include \"pump.fi\"");
    let errors = show(&moca_figaro::translate(&main, "").unwrap_err());
    assert!(errors.contains("include itself"), "{errors}");
}
