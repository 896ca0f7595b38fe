//! One byte of settings, then a file.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [setting, file @ ..] = data {
        vertq_fuzz::check(file, *setting);
    }
});
