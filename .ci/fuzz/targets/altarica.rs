#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    moca_fuzz::read(bytes, |sources| moca_altarica::translate(sources, "").map(|net| vec![net]))
});
