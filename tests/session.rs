//! The basic commands of a session, its options and its utilities.

use crate::harness::{Folder, PUMP, script, with_net};

#[test]
fn a_displayed_text_ends_its_line_unless_it_does() {
    let outcome = script(r#"display "a"; display "b\n"; display ""; display "\t\"c\" \\ \d";"#);
    assert_eq!(outcome.succeeds().output, "a\nb\n\n\t\"c\" \\ \\d\n");
}

#[test]
fn a_first_session_loads_lists_simulates_and_writes_its_results() {
    let folder = Folder::new().with("pump.mok", with_net(PUMP, ""));
    let outcome = folder.script(
        "help;\nload \"pump.mok\";\ndisplay net all;\nsimul Pump {story 100};
         display result Pump > \"Pump.res\";\nexit;\ndisplay \"too late\";",
    );
    let outcome =
        outcome.succeeds().prints("help <topic>;").prints("display net ;\n/*\n  1 Pump\n*/\n");
    assert!(outcome.output.lines().last().unwrap().starts_with("Simulation time: "));
    assert_eq!(outcome.errors, "");
    assert!(folder.read("Pump.res").contains("Feed pump"));
}

#[test]
fn comments_may_stand_anywhere_and_hide_anything() {
    let commands =
        "/* exit;\n##parser Moca\n*/ display /* ; */ \"/* a */\" // b;\n;; display \"c\";";
    assert_eq!(script(commands).succeeds().output, "/* a */\nc\n");
}

#[test]
fn help_answers_in_both_languages_on_each_word_that_moca_rp_lists() {
    let words = "exit load save set clear timer system simul display redirection trace seed of stop start \
                 variable prompt information precision language format options result";
    let pages: String = words.split(' ').map(|word| format!("help {word};")).collect();
    let english = script(&pages).succeeds().prints("load \"<file>\";");
    script(format!("set language french; {pages}")).succeeds().prints("load \"<fichier>\";");
    assert!(english.output.contains(&script("help set timer;").output));
    script("help simmul;").fails_with("did you mean `simul`?");
}

#[test]
fn a_block_is_read_by_the_parser_that_it_names_in_any_case() {
    let tree = "top := (a | b);\nlaw a constant 0.1;\nlaw b constant 0.1;";
    let commands = format!(
        "## parser moca12\n{PUMP}## endparser\n##parser ARALIA \"-name T -duration 1\" /* a tree */\n{tree} ##endparser
         net Bare {{ OPT: duration 1; TR: load AM 1 1; }}; display net all; display parser;"
    );
    script(commands)
        .succeeds()
        .prints("1 Pump\n  2 T\n  3 Bare\n")
        .prints("Moca, Moca12")
        .prints("-default-law");
}

#[test]
fn several_files_make_one_model_and_a_last_string_may_be_options() {
    let folder = Folder::new()
        .with("gates.dag", "system := (a & b);")
        .with("laws.dag", "law a constant 0.5; law b constant 0.5;");
    let commands = r#"load Aralia "gates.dag" "laws.dag" "-name T -duration 1"; load Aralia "gates.dag" "laws.dag" "";
                      display net all; simul T {story 4000}; display result T csv;"#;
    folder
        .script(commands)
        .succeeds()
        .prints("2 Aralia")
        .table()
        .row("system", "probability")
        .estimates(0.25);
}

#[test]
fn a_file_is_looked_for_here_then_beside_the_one_being_read() {
    let folder = Folder::new()
        .with(
            "my études/main.mok",
            r#"load "a.mok"; load "new\tests.mok"; display "x" > "my études\note.txt";"#,
        )
        .with("a.mok", "display \"here\";")
        .with("my études/a.mok", "display \"hidden\";")
        .with("my études/new/tests.mok", "display \"beside\";");
    assert_eq!(folder.script(r#"load "my études\main.mok";"#).succeeds().output, "here\nbeside\n");
    assert_eq!(folder.read("my études/note.txt"), "x\n");
}

#[test]
fn files_that_load_one_another_without_end_are_refused() {
    let folder = Folder::new()
        .with("a.mok", "load \"b.mok\"; load \"b.mok\";")
        .with("b.mok", "load \"a.mok\";");
    folder.script("load \"a.mok\"; display \"on\";").fails_with("loads itself").prints("on");
    let chain = |folder: Folder, n| folder.with(&format!("{n}"), format!("load \"{}\";", n + 1));
    (0..70).fold(Folder::new(), chain).script("load \"0\";").fails_with("limit of 64");
}

#[test]
fn save_keeps_the_nets_and_the_options() {
    let folder = Folder::new();
    let nets =
        format!("{PUMP} net `the other` {{ OPT: title \"a; ##endparser\"; OPT: duration 1; }};");
    let show = "display net Pump; display net `the other`; display options;";
    let before =
        folder.script(with_net(&nets, &format!("set seed 0.125; save \"all.mok\"; {show}")));
    assert_eq!(folder.script(format!("load \"all.mok\"; {show}")).succeeds().output, before.output);
}

#[test]
fn the_default_options_are_listed_as_moca_rp_lists_them() {
    let expected = "set language french ;\nset precision 6 ;\n/* no trace active */\nset prompt \"\nMoca > \" ;
set seed      12345681.00 ;\nset delay 30 ;\nset max-loop 1000 ;\nset max-histo 1000 ;\nset max-chrono 1000 ;
set adj-chrono 1.0000000000000000E+003 ;\nset simul timer \"Temps de simulation : %U (%R)\n\" ;\n";
    script("set language french; display options;").succeeds().prints(expected);
}

#[test]
fn every_option_survives_being_displayed_and_loaded() {
    let folder = Folder::new();
    let settings = r#"set language french; set precision 3; set prompt "\"%T\" \\n> "; set seed 1.0625; set delay 7;
        set max-loop 8; set max-histo -1; set max-chrono 9; set adj-chrono 0.01; set simul timer "%R\t";
        set simul locker "a\new"; set threads 3; set trace "log"; display options > "o.ini";"#;
    folder.script(settings).succeeds().says("`adj-chrono` est sans effet");
    let loaded = folder.script("load \"o.ini\"; display options;").succeeds().output;
    assert_eq!(loaded, folder.read("o.ini"));
    let defaults = script("display options;").output;
    assert!(loaded.lines().all(|line| !defaults.lines().any(|it| it == line)), "{loaded}");
}

#[test]
fn clear_removes_what_it_names_and_keeps_the_options() {
    let two = format!("{PUMP}{}", PUMP.replace("net Pump", "net Spare"));
    let after = |commands: &str| {
        script(with_net(&two, &format!("set format f {{Str \"x\"}}; set seed 5; {commands}")))
    };
    after("clear net Pump; display net all;").succeeds().prints("/*\n  1 Spare\n*/");
    after("clear net all; display net all; display format f;").succeeds().prints("/*\n*/");
    after("clear all; display options; display net Pump;")
        .fails_with("no net is loaded")
        .prints(" 5.00 ;");
    for command in ["clear all;", "clear format all;", "clear format f;"] {
        after(&format!("{command} display format default; display format f;"))
            .fails_with("no format `f`")
            .prints("set format default");
    }
}

#[test]
fn a_displayed_format_loads_back_and_the_default_one_is_rebuilt() {
    let commands = r#"set simul timer ""; simul Pump {story 3};
        set format default { Info "%$S; }" ; Str "end" }; display format default > "f.mok"; clear format default;
        display result Pump > "rebuilt"; load "f.mok"; display result Pump;"#;
    let folder = Folder::new();
    assert_eq!(folder.script(with_net(PUMP, commands)).succeeds().output, "3; }\nend\n");
    assert!(folder.read("rebuilt").contains("Down"));
}

#[test]
fn every_display_may_be_redirected() {
    let folder = Folder::new();
    let start = "set simul timer \"\"; simul Pump {story 5}; set timer T;";
    for display in [
        "display \"x\"",
        "display net all",
        "display net Pump",
        "display options",
        "display parser",
        "display format csv",
        "display timer T \"%R\"",
        "display result Pump",
        "result display Pump=>def csv",
        "result display Pump all",
        "help",
        "set net Pump; display",
    ] {
        let again = display.trim_start_matches("set net Pump;");
        let commands = format!("{start} {display}; {again} > \"f\"; {again} >> \"f\";");
        let shown = folder.script(with_net(PUMP, &commands)).succeeds().output;
        assert_eq!(folder.read("f"), shown.repeat(2), "{display}");
    }
}

#[test]
fn a_timer_counts_only_between_start_and_stop() {
    let commands = r#"set timer T; display timer T "%R %U %K 100%%"; timer T start; simul Pump {story 20000};
        timer T stop; display timer T "%R"; simul Pump {story 20000}; display timer T "%R";"#;
    let output =
        script(with_net(PUMP, &format!("set simul timer \"\"; {commands}"))).succeeds().output;
    let [zero, first, second] = output.lines().collect::<Vec<_>>()[..] else { panic!("{output}") };
    assert!(zero == "0.000 0.000 0.000 100%" && first == second && first != "0.000", "{output}");
    script("set timer T; set timer T;").fails_with("already exists");
    script("set timer T; clear timer T; timer T start;").fails_with("no timer `T`");
}

#[test]
fn the_trace_gets_commands_results_and_errors_after_what_it_held() {
    let folder = Folder::new().with("log", "old\n").with("sub.mok", "display \"in\";");
    folder
        .script("set trace \"log\"; load \"sub.mok\"; clear net X; set trace; display \"out\";")
        .exits_with(1);
    let log = folder.read("log");
    assert!(log.starts_with("old\nload \"sub.mok\";\n") && log.ends_with("set trace;\n"), "{log}");
    assert!(log.contains("display \"in\";\nin\nclear net X;\nerror: there is no net `X`"), "{log}");
}

#[test]
#[cfg(unix)]
fn system_runs_in_order_and_leaves_the_next_commands_alone() {
    let commands = "display \"a\"; system \"cat; printf \\\"%s\\\" 'b\\n'; echo\";\ndisplay \"c\";";
    assert_eq!(script(commands).succeeds().output, "a\nb\\n\nc\n");
    script("system \"exit 3\"; display \"on\";").fails_with("status 3").prints("on");
    let folder = Folder::new();
    folder.script("set trace \"log\"; system \"expr 6 '*' 7\";").succeeds().prints("42");
    assert!(folder.read("log").ends_with("42\n"));
}
