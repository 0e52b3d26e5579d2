//! What the compiler says about mistakes with the derives, one topic a file.
//!
//! After a change of wording, run with `TRYBUILD=overwrite` and read the difference.

// The snapshots are of such a host.
#![cfg(all(target_endian = "little", target_pointer_width = "64"))]

#[test]
fn each_mistake_is_reported_on_its_token_with_the_fix() {
    trybuild::TestCases::new().compile_fail("tests/compile_errors/cases/*.rs");
}
