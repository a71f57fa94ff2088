#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    moca_fuzz::read(bytes, |sources| {
        moca_syntax::moca10::translate(sources, "").map(|(net, _)| vec![net])
    })
});
