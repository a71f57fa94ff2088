//! Plug-ins in C, through the interface of Moca-RP 13: external functions, delay laws and firing laws.
//!
//! [`PlugIns`] loads libraries, tells the parser their functions and lends them to the engine. The
//! headers reach this crate through tables of functions, so the executable exports no symbol and a
//! plug-in links with nothing.

#![allow(unsafe_code, reason = "this crate calls C, and is called by it")]

mod call;
mod constants;
mod directory;
mod link;
mod net_api;
mod plug_in;
mod plug_ins;
mod registration;
mod signature;
mod warnings;

pub use plug_ins::PlugIns;

/// The headers that a plug-in includes, with their file names.
pub const HEADERS: [(&str, &str); 3] = [
    ("MocaAPI.h", include_str!("../include/MocaAPI.h")),
    ("MocaAPIType.h", include_str!("../include/MocaAPIType.h")),
    ("moca_api.h", include_str!("../include/moca_api.h")),
];

/// The text that a plug-in points to, in UTF-8 or in Windows-1252; none for a null pointer.
///
/// # Safety
/// `text` is null, or points to bytes that end with a zero.
unsafe fn text_at(text: *const std::ffi::c_char) -> Option<String> {
    // SAFETY: the caller vouches for a pointer that is not null.
    (!text.is_null())
        .then(|| moca_net::decode(unsafe { std::ffi::CStr::from_ptr(text) }.to_bytes()))
}
