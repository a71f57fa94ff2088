//! Places by name.

use crate::harness::{Folder, script};

const NAMED: &str = "net Pump { OPT: duration 500; const int A = 3; const int B = 2;
  TR: Fail AM Pump-A 1, A-B -1 AV Failed 1 LOI exp 1e-3; TR: Mend AM Failed 1 AV Pump-A 1 LOI exp 0.02;
  AI: #Pump-A = A-B; ES: Down = #Failed-#A-B > 0 TS: 2; PL: Pump-A, Failed, A-B; };";

#[test]
fn names_give_the_net_that_numbers_give_and_print_as_numbers() {
    let folder = Folder::new().with("named.mok", NAMED);
    let printed = folder.script("load \"named.mok\"; display net Pump;").succeeds();
    let printed = printed.prints("AM 1 1, 3 -1 AV 2 1").prints("PL: 1 Pump-A, 2 Failed, 3 A-B;");
    let folder = folder.with("numbered.mok", printed.output);
    let [named, numbered] = ["named", "numbered"]
        .map(|it| folder.call(&format!("run {it}.mok --stories 5e4 --format csv")).table());
    assert_eq!(named, numbered);
    named.row("Down", "probability").estimates(1e-3 / 0.021 * -f64::exp_m1(-0.021 * 500.0));
}

#[test]
fn a_name_serves_wherever_a_number_does() {
    let folder = Folder::new().with("named.mok", NAMED);
    let stopped = folder.call("run named.mok --set #Pump-A=0 --format csv").succeeds().table();
    assert_eq!(stopped.row("Fail", "firings").mean, Some(0.0));
    folder.call("run named.mok --set Failed=1").fails_with("its tokens are `#Failed`");
    folder.call("run named.mok --set #Faild=1").fails_with("did you mean `Failed`");
    folder.call("explore named.mok --never #Pump-A+#Failed!=1").succeeds();
    folder.call("run named.mok --stories 2 --format html").prints("#Failed - #A-B &gt; 0");
    let edited = "load \"named.mok\"; set net Pump; init #A-B = 1; state add Up \"#Pump-A\"; exit;
        simul Pump {story 100}; display result Pump csv;";
    assert_eq!(folder.script(edited).succeeds().table().row("Up", "value").mean, Some(1.0));
}

#[test]
fn a_warning_quotes_a_place_by_its_name() {
    let net = "net N { OPT: duration 1; PL: Spares, Used; AI: #Spares = 3;
      TR: Use AM Spares 1 AV Used 1 LOI exp #Spares / 4; };";
    script(net).succeeds().says("`#Spares/4` divides two integers");
}

#[test]
fn a_place_with_no_number_takes_none_that_the_net_uses() {
    let net = |body: &str| script(format!("net N {{ OPT: duration 1; {body} }}; display net N;"));
    let mixed = net("PL: Spare, 7 Up; TR: AM Up 1, Spare 1 AV 9 1; AI: #7 = 1, #Spare = 1;");
    assert_eq!(mixed.succeeds().prints("AM 7 1, 10 1 AV 9 1").errors, "");
    let ahead = net("ES: max($1); TB: 1 #A-1, #A-1-1; PL: 4 A-1; AI: #A-1 = 2;");
    ahead.succeeds().prints("max(#4, #4 - 1)");
    net("PL: Up, Down; AI: #1 = 1;").succeeds().says("place 1 is not `Up`");
    for (body, complaint) in [
        ("PL: Working; TR: AM Workng 1;", "did you mean `Working`"),
        ("TR: AM Up 1;", "declared by `PL:`"),
        ("PL: Up; ES: Up > 0;", "its tokens are `#Up`"),
        ("PL: Up, Down; TR: AM Up AV Down 1;", "the arc of place Up has no weight"),
        ("PL: Up; PL: 3 Up;", "declared twice"),
        ("PL: 1 Up, 2 Up; AI: #Up = 1;", "several places are named `Up`"),
        ("PL: 4294967295 Last, Next;", "no number left"),
    ] {
        net(body).fails_with(complaint);
    }
}
