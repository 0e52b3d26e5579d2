use serial::packet::Patch;
use serial::{Delta, Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct NoDelta(u8);

#[derive(Serialize, Deserialize, Delta)]
struct Borrows<'a>(&'a str);

#[derive(Serialize, Deserialize, Delta)]
#[serial(validate = |_| true)]
struct NotClone(u8, u8);

#[derive(Serialize, Deserialize, Delta)]
struct Generic<T>(T);

#[derive(Serialize)]
struct OnlyWritten(u8);

#[derive(Serialize, Deserialize, Delta)]
struct Holder(Vec<OnlyWritten>);

fn main() {
    let _ = Patch::new(&Generic(NoDelta(0)), &Generic(NoDelta(1)), &mut []);
}
