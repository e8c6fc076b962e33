//! Both rasterizers against exact areas and against each other, on every pixel.
#![no_main]

#[path = "../../../crates/raster/tests/exact_areas/check.rs"]
mod check;
#[path = "../../../crates/raster/tests/exact_areas/generate.rs"]
mod generate;
#[path = "../../../crates/raster/tests/exact_areas/oracle.rs"]
mod oracle;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let case = generate::Case::from_bytes(data);
    if let Err(failure) = check::check(&case) {
        panic!("{failure}\n{case:?}");
    }
});
