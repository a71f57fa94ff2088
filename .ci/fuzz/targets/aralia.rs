#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    moca_fuzz::read(bytes, |sources| {
        moca_trees::aralia::translate(sources, "-all -default-law 'constant 0.5'")
            .map(|net| vec![net])
    })
});
