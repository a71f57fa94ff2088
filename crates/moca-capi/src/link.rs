//! Plug-ins as the engine sees them, during the run of one net.

use crate::call::{Answer, Call, with_copy};
use crate::directory::Directory;
use crate::net_api::NET_API;
use crate::plug_in::PlugIn;
use crate::registration::{Family, Laws};
use crate::text_at;
use crate::warnings::Warnings;
use moca_engine::{Extension, Host};
use moca_net::{Expr, Firing, LawKind, Message, Site, Transition, TransitionId, say};
use rustc_hash::FxHashMap;
use std::ffi::c_int;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

pub struct Link {
    plug_ins: Vec<Arc<PlugIn>>,
    warnings: Arc<Warnings>,
    /// For each function, the rank of its plug-in and its rank there.
    functions: FxHashMap<String, (usize, usize)>,
    directory: OnceLock<Directory>,
    bindings: RwLock<FxHashMap<(TransitionId, Family), Binding>>,
}

/// A special law of a transition, with the procedures that have accepted it.
#[derive(Clone, Copy)]
struct SpecialLaw {
    transition: TransitionId,
    number: c_int,
    /// The rank of the plug-in.
    owner: usize,
    laws: Laws,
}

struct Binding {
    law: SpecialLaw,
    /// The last arguments that were found right.
    verified: Option<Vec<f64>>,
}

/// The parameters of the special law of that family, which start with its number.
fn parameters(transition: &Transition, family: Family) -> Option<&[Expr]> {
    match (family, &transition.firing) {
        (Family::Delay, _) if transition.delay.kind == LawKind::Special => {
            Some(&transition.delay.parameters)
        }
        (Family::Firing, Firing::Special(parameters)) => Some(parameters),
        _ => None,
    }
}

fn describe(family: Family, number: c_int) -> Message {
    match family {
        Family::Delay => say!("delay law `spec {number}`", "loi de délai `spec {number}`"),
        Family::Firing => say!("firing law `spec {number}`", "loi de tir `spec {number}`"),
    }
}

impl Link {
    pub fn new(plug_ins: Vec<Arc<PlugIn>>, warnings: Arc<Warnings>) -> Link {
        let mut functions = FxHashMap::default();
        for (owner, plug_in) in plug_ins.iter().enumerate() {
            let names = plug_in.functions.iter().map(|it| it.signature.name.clone());
            functions.extend(names.zip((0..).map(|rank| (owner, rank))));
        }
        Link {
            plug_ins,
            warnings,
            functions,
            directory: OnceLock::new(),
            bindings: RwLock::default(),
        }
    }

    fn plug_in(&self, owner: usize) -> &PlugIn {
        &self.plug_ins[owner]
    }

    fn call_into<'a>(&'a self, owner: usize, host: &'a mut dyn Host) -> Call<'a> {
        Call {
            host,
            first_index: &self.plug_in(owner).first_index,
            directory: &self.directory,
            warnings: &self.warnings,
            fault: None,
        }
    }

    /// Offers the law to each set of laws in turn, until one takes it.
    fn bind(
        &self,
        transition: TransitionId,
        family: Family,
        number: f64,
        host: &mut dyn Host,
    ) -> Answer<SpecialLaw> {
        LawKind::Special.check(&[number], false)?;
        let number = number as c_int;
        for (owner, plug_in) in self.plug_ins.iter().enumerate() {
            for &laws in plug_in.laws.iter().filter(|laws| laws.family == family) {
                // SAFETY: the procedure was registered with this prototype.
                let init = || unsafe { (laws.init)(&NET_API, transition.into(), number) };
                if self.call_into(owner, host).run(init)? != 0 {
                    let law = SpecialLaw { transition, number, owner, laws };
                    self.remember(law, None);
                    return Ok(law);
                }
            }
        }
        let missing = say!("no plug-in has this law", "aucune extension ne connaît cette loi");
        Err(describe(family, number).detailed(&missing))
    }

    fn remember(&self, law: SpecialLaw, verified: Option<Vec<f64>>) {
        let mut bindings = self.bindings.write().unwrap_or_else(PoisonError::into_inner);
        bindings.insert((law.transition, law.laws.family), Binding { law, verified });
    }

    /// The law `number` of a transition, once its `arguments`, if given, have been found right.
    fn law(
        &self,
        (transition, family): (TransitionId, Family),
        number: f64,
        arguments: Option<&[f64]>,
        host: &mut dyn Host,
    ) -> Answer<SpecialLaw> {
        let bindings = self.bindings.read().unwrap_or_else(PoisonError::into_inner);
        let known =
            bindings.get(&(transition, family)).filter(|it| f64::from(it.law.number) == number);
        let is_verified = known.is_some_and(|it| it.verified.as_deref() == arguments);
        let known = known.map(|binding| binding.law);
        drop(bindings);
        let law = known.map_or_else(|| self.bind(transition, family, number, host), Ok)?;
        if let Some(arguments) = arguments.filter(|_| !is_verified) {
            self.verify(law, arguments, host)?;
            self.remember(law, Some(arguments.into()));
        }
        Ok(law)
    }

    fn verify(&self, law: SpecialLaw, arguments: &[f64], host: &mut dyn Host) -> Answer<()> {
        const RIGHT: c_int = 0;
        const WARNING: c_int = 2;
        let (mut text, mut code) = (std::ptr::null_mut(), 0);
        let verdict = with_copy(arguments, |count, copy| {
            // SAFETY: the procedure was registered with this prototype, and `copy` holds `count` reals.
            self.call_into(law.owner, host).run(|| unsafe {
                let (transition, copy) = (law.transition.into(), copy.as_mut_ptr());
                (law.laws.verify)(
                    &NET_API, transition, law.number, count, copy, &mut text, &mut code,
                )
            })
        })?;
        if verdict == RIGHT {
            return Ok(());
        }
        // SAFETY: the interface asks for a C string.
        let complaint = match unsafe { text_at(text) } {
            Some(text) => Message::verbatim(format_args!("{text} (code {code})")),
            None => say!(
                "its arguments are wrong (code {code})",
                "ses arguments sont incorrects (code {code})"
            ),
        };
        let complaint = describe(law.laws.family, law.number).detailed(&complaint);
        if verdict != WARNING {
            return Err(complaint);
        }
        self.warnings
            .add(Site::Transition(law.transition).describe(host.net()).detailed(&complaint));
        Ok(())
    }

    /// Draws the delay, or does the firing.
    fn apply(
        &self,
        key: (TransitionId, Family),
        parameters: &[f64],
        host: &mut dyn Host,
    ) -> Answer<f64> {
        let arguments = &parameters[1..];
        let law = self.law(key, parameters[0], Some(arguments), host)?;
        let result = with_copy(arguments, |count, copy| {
            // SAFETY: the procedure was registered with this prototype, and `copy` holds `count` reals.
            self.call_into(law.owner, host).run(|| unsafe {
                (law.laws.apply)(
                    &NET_API,
                    law.transition.into(),
                    law.number,
                    count,
                    copy.as_mut_ptr(),
                )
            })
        })?;
        if result.is_nan() || (result < 0.0 && law.laws.family == Family::Delay) {
            let wrong = say!("the plug-in returned {result}", "l'extension a renvoyé {result}");
            return Err(describe(law.laws.family, law.number).detailed(&wrong));
        }
        Ok(result)
    }
}

impl Extension for Link {
    fn thread_safe(&self) -> bool {
        self.plug_ins.iter().all(|plug_in| plug_in.thread_safe)
    }

    fn prepare(&self, transition: TransitionId, host: &mut dyn Host) -> Answer<()> {
        for family in [Family::Delay, Family::Firing] {
            let parameters =
                parameters(&host.net()[transition], family).unwrap_or_default().to_vec();
            let constant = parameters.iter().take_while(|parameter| parameter.is_constant());
            let values: Vec<_> =
                constant.map(|it| Ok(host.evaluate(it)?.real())).collect::<Answer<_>>()?;
            if let [number, arguments @ ..] = values.as_slice() {
                self.bind(transition, family, *number, host)?;
                let arguments = (values.len() == parameters.len()).then_some(arguments);
                self.law((transition, family), *number, arguments, host)?;
            }
        }
        Ok(())
    }

    fn call(&self, name: &str, arguments: &[f64], host: &mut dyn Host) -> Answer<f64> {
        let &(owner, rank) = self.functions.get(name).ok_or_else(|| {
            say!(
                "no plug-in has the function `{name}`",
                "aucune extension ne connaît la fonction `{name}`"
            )
        })?;
        let function = &self.plug_in(owner).functions[rank];
        self.call_into(owner, host).run(|| function.call(arguments))?
    }

    fn delay(
        &self,
        transition: TransitionId,
        parameters: &[f64],
        host: &mut dyn Host,
    ) -> Answer<f64> {
        self.apply((transition, Family::Delay), parameters, host)
    }

    fn enabled(&self, transition: TransitionId, host: &mut dyn Host) -> Answer<()> {
        let Some([number, ..]) = parameters(&host.net()[transition], Family::Firing) else {
            return Ok(());
        };
        let number = host.evaluate(&number.clone())?.real();
        let law = self.law((transition, Family::Firing), number, None, host)?;
        if let Some(enabled) = law.laws.enabled {
            // SAFETY: the procedure was registered with this prototype.
            let tell = || unsafe { enabled(&NET_API, transition.into(), law.number) };
            self.call_into(law.owner, host).run(tell)?;
        }
        Ok(())
    }

    fn fire(
        &self,
        transition: TransitionId,
        parameters: &[f64],
        host: &mut dyn Host,
    ) -> Answer<()> {
        self.apply((transition, Family::Firing), parameters, host).map(drop)
    }
}
