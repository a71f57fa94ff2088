#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    moca_fuzz::read(bytes, |sources| {
        moca_trees::open_psa::translate(sources, "-all").map(|net| vec![net])
    })
});
