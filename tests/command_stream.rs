//! How commands come in and results go out: encodings, errors, pipes and files.

use crate::harness::{Folder, Outcome, PUMP, script, with_net};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

#[test]
fn commands_read_the_same_however_they_are_saved() {
    let clean = with_net(
        &PUMP.replace("Down", "Arrêt"),
        "set simul timer \"\";\nsimul Pump {story 50};\ndisplay result Pump csv;\ndisplay \"é\n€\";",
    );
    let utf16 =
        |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect();
    let windows = clean.replace('\n', "\r\n");
    let forms: [Vec<u8>; 9] = [
        format!("\u{feff}{clean}").into(),
        clean.trim_end().into(),
        clean.replace('\n', "\r").into(),
        clean
            .replace(' ', "\t")
            .replace("simul\t", "simul\u{a0}")
            .replace("parser\t", "parser\u{a0}")
            .into(),
        windows.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).chain([0x1a]).collect(),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{windows}"), u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
        utf16(&clean, u16::to_be_bytes),
    ];
    let expected = script(&clean).succeeds().prints("Arrêt").prints("é\n€\n").output;
    for form in forms {
        assert_eq!(script(&form).succeeds().output, expected);
        assert_eq!(Folder::new().with("c.mok", &form).moca(&["c.mok"]).succeeds().output, expected);
    }
}

#[test]
fn each_wrong_command_gets_its_message_and_costs_no_other() {
    let wrong = include_str!("wrong-commands.mok").replace('\r', "");
    let commands = wrong.replace('\n', "\ndisplay \"on\";\n");
    let outcome = Outcome::of(&mut Folder::new().with("p.net", PUMP).command(&["p.net"]), commands);
    assert_eq!(outcome.output, "on\n".repeat(wrong.lines().count()));
    // The lists of commands, parsers and formats grow with the product.
    let is_list = |line: &&str| line.starts_with("  = the ") && line.contains(" are ");
    let messages: Vec<_> = outcome.errors.lines().filter(|line| !is_list(line)).collect();
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn a_wrong_block_loads_nothing_and_is_placed_in_the_whole_input() {
    let commands = format!(
        "\n\n##parser Moca\n{PUMP}net Bad {{ TR: LOI exp L; }};\n##endparser\ndisplay net all;"
    );
    script(commands).fails_with("<stdin>:10:23").prints("/*\n*/");
}

#[test]
fn what_the_end_of_the_input_leaves_open_is_an_error() {
    script("display \"a\"").fails_with("expected `;`");
    script("display \"a;").fails_with("string is not closed");
    script("/* display \"a\";").fails_with("comment is not closed");
    script(format!("##parser Moca\n{PUMP}")).fails_with("no `##endparser`");
}

#[test]
fn input_that_is_not_commands_is_given_up() {
    let outcome = script("?\x01;".repeat(100_000)).fails_with("does not look like commands");
    assert!(outcome.errors.len() < 2_000_000);
    script(format!("set format f {};", "{".repeat(100_000))).exits_with(1);
}

#[test]
fn a_program_gets_each_answer_before_it_sends_the_next_command() {
    let folder = Folder::new();
    let mut child =
        folder.command(&[]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for word in ["one", "two"] {
        writeln!(child.stdin.as_ref().unwrap(), "display \"{word}\";").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), word);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_costs_only_the_output() {
    let unread = |folder: &Folder, arguments: &[&str]| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Outcome::from(folder.command(arguments).stdout(writer).output().unwrap()).succeeds()
    };
    let commands =
        "display \"a\"; simul Pump {story 500 batch 10 {trace csv}}; result save Pump \"p.bank\";
                    system \"echo a && echo b > b\"; debug Pump; fire Fail; trace > \"t.csv\"; exit;";
    let folder = Folder::new().with("c.mok", with_net(PUMP, commands)).with("p.net", PUMP);
    let outcome = unread(&folder, &["c.mok"]);
    assert_eq!(outcome.errors.matches("the output is closed").count(), 1, "{}", outcome.errors);
    let saved = folder.call("merge p.net --bank p.bank --format csv").table();
    assert_eq!(saved.row("Down", "probability").samples, 500);
    assert!(folder.path("b").exists() && folder.read("t.csv").contains("Fail"));
    let folder = folder.with("short.mok", "help; help;");
    assert_eq!(unread(&folder, &["short.mok"]).errors, "");
    assert!(!unread(&folder, &["run", "p.net"]).errors.contains("warning"));
}

#[test]
fn help_in_a_sub_shell_is_about_that_sub_shell() {
    let help = |before, topic| {
        let folder = Folder::new();
        folder.script(with_net(PUMP, &format!("{before} help {topic} > \"h\";"))).succeeds();
        folder.read("h")
    };
    assert_eq!(help("debug Pump;", ""), help("", "debug"));
    assert_eq!(help("debug Pump;", "trace"), help("", "debug"));
    assert_eq!(help("debug Pump;", "help"), help("", ""));
    assert_eq!(help("set net Pump;", ""), help("", "set net"));
    assert!(help("debug Pump;", "law").contains("Weibull η, β"));
}

#[test]
fn french_help_fits_a_terminal() {
    let output = script("set language french; help; help debug; display parser;").succeeds().output;
    assert!(output.lines().all(|line| line.chars().count() <= 80), "{output}");
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_midway_leaves_the_old_file_whole() {
    let long = format!("display \"{}\"", "x".repeat(5000));
    let big =
        PUMP.replace("at 500, 1000", "from 0 to 1000 step 1").replace("Feed", &"x".repeat(5000));
    for write in
        [format!("{long} >"), format!("{long} >>"), "save".into(), "result save Pump".into()]
    {
        let folder = Folder::new().with("f", "old");
        // The limit on the size of files does what a full disk would.
        let mut limited = folder.program("sh");
        limited.args(["-c", "ulimit -f 2; exec \"$0\"", env!("CARGO_BIN_EXE_moca")]);
        let commands =
            with_net(&big, &format!("simul Pump {{story 2}}; {write} \"f\"; display \"on\";"));
        Outcome::of(&mut limited, commands)
            .fails_with("\"f\", which is left as it was")
            .prints("on");
        assert_eq!(folder.read("f"), "old");
        assert_eq!(folder.path("").read_dir().unwrap().count(), 1);
    }
}

#[test]
#[cfg(unix)]
fn writing_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new().with("real", "old");
    std::fs::set_permissions(folder.path("real"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real", folder.path("link")).unwrap();
    folder
        .script("display \"new\" > \"link\"; display \"out\" > \"/dev/stdout\";")
        .succeeds()
        .prints("out");
    assert_eq!(folder.read("real"), "new\n");
    assert_eq!(folder.path("real").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
