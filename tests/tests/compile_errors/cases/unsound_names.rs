//! Code that takes the names in the derive's output.

use serial::Serialize;

#[derive(Serialize)]
#[serial(validate = { __writer.write_bytes(&[0; 4096]); |_: &Self| true })]
struct Meddler(u64);

mod __private {
    #[expect(non_camel_case_types)]
    pub type usize = Box<core::primitive::usize>;
}

#[derive(Serialize)]
struct Shadowed(__private::usize);

fn main() {}
