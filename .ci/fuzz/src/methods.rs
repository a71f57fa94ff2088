//! Puts every question of a study to a net, and prints the answers.

use moca_net::{Language, Translation};
use moca_report::Format;
use moca_runs::Plan;
use moca_stats::Bank;
use moca_study::{
    Analysis, Cutting, Edit, Environment, Exploring, Interrupt, Method, Question, Ranking, Solving,
    Studies, Study, Style,
};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const MAX_STATES: Option<u64> = Some(300);

/// Runs `work`, which takes as long as it is asked to: it is interrupted after each `patience`.
pub fn impatiently<T>(interrupt: &Interrupt, patience: Duration, work: impl FnOnce() -> T) -> T {
    let (running, ended) = mpsc::channel::<()>();
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                interrupt.request();
            }
        });
        let _running = running;
        work()
    });
    interrupt.withdraw();
    result
}

/// Asks the one question that `choice` picks, about the observer that it picks.
pub fn ask(translation: Translation, choice: usize) {
    let (mut studies, environment) = (Studies::default(), Environment::default());
    let name = translation.net.name.clone();
    studies.adopt(vec![translation]);
    let study = studies.get_mut(&name).unwrap();
    if study.net().observers.is_empty() {
        _ = study.edit(Edit::ObserveVariables { histogram: false }, &environment);
    }
    let (analysis, observers) = (study.analysis(&environment), &study.net().observers);
    let Some(observer) = observers.get(choice / QUESTIONS.len() % observers.len().max(1)) else {
        return;
    };
    let question = QUESTIONS[choice % QUESTIONS.len()];
    let patience = Duration::from_millis(30);
    let bank =
        impatiently(&environment.interrupt, patience, || question(&analysis, &observer.name));
    bank.iter().for_each(|bank| keep_and_print(study, bank));
}

const QUESTIONS: [fn(&Analysis, &str) -> Option<Bank>; 6] = [
    |analysis, _| solve(analysis, Solving::default()),
    |analysis, state| {
        solve(
            analysis,
            Solving { states: vec![state.into()], long_run: true, ..Solving::default() },
        )
    },
    |analysis, state| {
        let plan = Plan { rare: Some(state.into()), threads: 1, ..Plan::new(20, 1.0) };
        let mut bank = plan.blank_bank(Bank::DEFAULT_NAME, analysis.net()).ok()?;
        analysis.simulate(&plan, &mut bank, &mut |_| {}).ok().map(|_| bank)
    },
    |analysis, state| {
        _ = analysis.cuts(&Cutting { state: state.into(), ..Cutting::default() }, &mut |_| {});
        None
    },
    |analysis, state| {
        let exploring =
            Exploring { never: Some(state.into()), max_states: MAX_STATES, ..Exploring::default() };
        _ = analysis.explore(&exploring, (1, Language::French), &mut |_| {});
        None
    },
    |analysis, state| {
        let question = Question::Rank(Ranking { state: state.into(), ..Ranking::default() });
        let method = Method::Simulate(Plan { threads: 1, ..Plan::new(5, 1.0) }.into());
        _ = analysis.answer(&question, &method, &mut |_| {});
        None
    },
];

fn solve(analysis: &Analysis, solving: Solving) -> Option<Bank> {
    let solving = Solving { max_states: MAX_STATES, ..solving };
    analysis.solve(Bank::DEFAULT_NAME, &solving, 1, &mut |_| {}).ok().map(|it| it.0)
}

/// A bank that a method has filled must print, and load back from its file unless its sums have overflowed.
fn keep_and_print(study: &Study, bank: &Bank) {
    if bank.results().estimators().all(|it| it.parts().2.is_finite()) {
        let file = bank.to_bytes().unwrap();
        assert_eq!(Bank::from_bytes(&file).unwrap().to_bytes().unwrap(), file);
    }
    let language = Language::English;
    for format in ["default", "json", "html"].map(|it| Format::built_in(it, language).unwrap()) {
        let style = Style { precision: 6, language, abridged: true, occasion: Default::default() };
        _ = study.render_as(&bank.name, bank, &format, style);
    }
}
