//! Opens a library, and takes down what its `Moca_LoadExtend` registers.

use crate::call::{Answer, with_copy};
use crate::directory::Handle;
use crate::net_api::{NET_API, NetApi};
use crate::{signature, text_at};
use libloading::Library;
use moca_net::{External, Message, Type, say};
use std::cell::RefCell;
use std::error::Error;
use std::ffi::{c_char, c_int, c_void};
use std::path::Path;

// The prototypes of MocaAPIType.h.
type Net = &'static NetApi;
pub type FunctionProc = unsafe extern "C" fn(Net, c_int, *mut f64) -> f64;
pub type NoticeProc = unsafe extern "C" fn(Net, Handle, c_int) -> c_int;
pub type VerifyProc = unsafe extern "C" fn(
    Net,
    Handle,
    c_int,
    c_int,
    *mut f64,
    &mut *mut c_char,
    &mut c_int,
) -> c_int;
pub type ApplyProc = unsafe extern "C" fn(Net, Handle, c_int, c_int, *mut f64) -> f64;

/// An external function.
#[derive(Clone, Debug)]
pub struct Function {
    pub signature: External,
    /// Its signature as it was written, and its description.
    pub summary: [String; 2],
    pub compute: FunctionProc,
}

impl Function {
    /// Calls the plug-in, whose requests go to the call that is running on this thread.
    pub fn call(&self, arguments: &[f64]) -> Answer<f64> {
        with_copy(arguments, |count, copy| {
            let booleans =
                copy.iter_mut().zip(self.signature.types()).filter(|(_, ty)| *ty == Type::Bool);
            booleans.for_each(|(argument, _)| *argument = f64::from(*argument != 0.0));
            // SAFETY: the procedure was registered with this prototype, and `copy` holds `count` reals.
            Ok(unsafe { (self.compute)(&NET_API, count, copy.as_mut_ptr()) })
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    Delay,
    Firing,
}

/// The procedures of a set of special laws.
#[derive(Clone, Copy, Debug)]
pub struct Laws {
    pub family: Family,
    pub init: NoticeProc,
    pub verify: VerifyProc,
    /// Firing laws only.
    pub enabled: Option<NoticeProc>,
    /// Gives the delay, or does the firing.
    pub apply: ApplyProc,
}

/// What one library offers.
#[derive(Debug, Default)]
pub struct Registration {
    pub functions: Vec<Function>,
    pub laws: Vec<Laws>,
    pub thread_safe: bool,
    /// Why some of its requests were turned down.
    pub refusals: Vec<Message>,
}

thread_local! {
    static IN_PROGRESS: RefCell<Registration> = RefCell::default();
}

/// Loads the library at `path`, which is absolute so that the system searches no other folder.
/// It stays loaded until the process ends: its procedures are then always valid.
pub fn load(path: &Path) -> Result<Registration, Message> {
    let library = open(path)?;
    // SAFETY: this is the prototype that MocaAPI.h declares for that name.
    let entry =
        unsafe { library.get::<unsafe extern "C" fn(&'static ShellApi)>("Moca_LoadExtend") };
    let entry = *entry.map_err(|_| {
        say!(
            "it exports no function `Moca_LoadExtend`",
            "elle n'exporte pas de fonction `Moca_LoadExtend`"
        )
    })?;
    std::mem::forget(library);
    IN_PROGRESS.take();
    // SAFETY: the user has chosen to trust this library; a null stream makes `fflush` flush them all.
    unsafe {
        entry(&SHELL_API);
        fflush(std::ptr::null_mut());
    }
    Ok(IN_PROGRESS.take())
}

unsafe extern "C" {
    /// What a plug-in prints as it loads must not wait for the end of the session.
    fn fflush(stream: *mut c_void) -> c_int;
}

/// A symbol that the library lacks is an error now, and not a crash in the middle of a run.
#[cfg(unix)]
fn open(path: &Path) -> Result<Library, Message> {
    use libloading::os::unix;
    // SAFETY: opening runs the library's own code, which the user has chosen to trust.
    let library = unsafe { unix::Library::open(Some(path), unix::RTLD_NOW | unix::RTLD_LOCAL) };
    library.map(Library::from).map_err(|error| Message::verbatim(error.source().unwrap_or(&error)))
}

/// The libraries that it needs are sought beside it, beside moca and in the system. By default Windows
/// would take them from the current folder too, where anyone may have left one.
#[cfg(windows)]
fn open(path: &Path) -> Result<Library, Message> {
    use libloading::os::windows::{
        self, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS, LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR,
    };
    const ERROR_MOD_NOT_FOUND: i32 = 126;
    const ERROR_BAD_EXE_FORMAT: i32 = 193;
    let folders = LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | LOAD_LIBRARY_SEARCH_DEFAULT_DIRS;
    // SAFETY: opening runs the library's own code, which the user has chosen to trust.
    let library = unsafe { windows::Library::load_with_flags(path, folders) };
    library.map(Library::from).map_err(|error| {
        // The loader keeps the code to itself, and gives only its text.
        let cause = error.source().unwrap_or(&error).to_string();
        let is = |code| cause == std::io::Error::from_raw_os_error(code).to_string();
        if is(ERROR_MOD_NOT_FOUND) {
            say!(
                "it needs another DLL, which must be put in the same folder",
                "elle a besoin d'une autre DLL, qu'il faut mettre dans le même dossier"
            )
        } else if is(ERROR_BAD_EXE_FORMAT) {
            say!(
                "it is not a 64-bit DLL, or it needs one that is not: compile it for 64 bits",
                "ce n'est pas une DLL 64 bits, ou elle en utilise une qui ne l'est pas : compilez-la en 64 bits"
            )
        } else {
            Message::verbatim(cause)
        }
    })
}

/// `struct mapi_shell` of MocaAPI.h.
#[repr(C)]
struct ShellApi {
    add_function:
        unsafe extern "C" fn(*const c_char, *const c_char, *const c_char, Option<FunctionProc>),
    register_special_law: extern "C" fn(Option<NoticeProc>, Option<VerifyProc>, Option<ApplyProc>),
    register_special_fire: extern "C" fn(
        Option<NoticeProc>,
        Option<VerifyProc>,
        Option<NoticeProc>,
        Option<ApplyProc>,
    ),
    declare_thread_safe: extern "C" fn(),
}

static SHELL_API: ShellApi =
    ShellApi { add_function, register_special_law, register_special_fire, declare_thread_safe };

fn null_argument() -> Message {
    say!("an argument is NULL", "un argument est NULL")
}

unsafe extern "C" fn add_function(
    name: *const c_char,
    signature: *const c_char,
    description: *const c_char,
    compute: Option<FunctionProc>,
) {
    // SAFETY: the interface asks for C strings.
    let [name, written, description] =
        [name, signature, description].map(|it| unsafe { text_at(it) });
    let shown = name.clone().unwrap_or_default();
    let function = name.zip(written).zip(compute).ok_or_else(null_argument).and_then(
        |((name, written), compute)| {
            let signature = signature::parse(&name, &written)?;
            Ok(Function { signature, summary: [written, description.unwrap_or_default()], compute })
        },
    );
    IN_PROGRESS.with_borrow_mut(|registration| match function {
        Ok(function) => registration.functions.push(function),
        Err(why) => registration.refusals.push(left_out(&shown).detailed(&why)),
    });
}

pub fn left_out(function: &str) -> Message {
    say!("the function `{function}` is left out", "la fonction `{function}` est ignorée")
}

extern "C" fn register_special_law(
    init: Option<NoticeProc>,
    verify: Option<VerifyProc>,
    apply: Option<ApplyProc>,
) {
    let laws = || {
        Some(Laws {
            family: Family::Delay,
            init: init?,
            verify: verify?,
            enabled: None,
            apply: apply?,
        })
    };
    register("mapi_register_special_law", laws());
}

extern "C" fn register_special_fire(
    init: Option<NoticeProc>,
    verify: Option<VerifyProc>,
    enabled: Option<NoticeProc>,
    apply: Option<ApplyProc>,
) {
    let laws = || {
        Some(Laws { family: Family::Firing, init: init?, verify: verify?, enabled, apply: apply? })
    };
    register("mapi_register_special_fire", laws());
}

fn register(request: &str, laws: Option<Laws>) {
    IN_PROGRESS.with_borrow_mut(|registration| match laws {
        Some(laws) => registration.laws.push(laws),
        None => {
            let ignored = say!("`{request}` is ignored", "`{request}` est ignoré");
            registration.refusals.push(ignored.detailed(&null_argument()));
        }
    });
}

extern "C" fn declare_thread_safe() {
    IN_PROGRESS.with_borrow_mut(|registration| registration.thread_safe = true);
}
