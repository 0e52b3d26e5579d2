use crate::error::Error;

/// The names that a derived type adds to the path of an error.
///
/// They are one string, which keeps binaries small: the type's name, then a step for each field,
/// parted by NUL. The field of a newtype has an empty step.
#[derive(Clone, Copy)]
pub struct Site(pub &'static str);

impl Site {
    /// The index for a failure of the value as a whole.
    pub const WHOLE: usize = usize::MAX;

    pub(crate) const RESULT: Self = Self("Result\0Ok\0Err");
    pub(crate) const TUPLE: Self = Self(
        "\x000\x001\x002\x003\x004\x005\x006\x007\x008\x009\x0010\x0011\x0012\x0013\x0014\x0015",
    );

    pub(super) fn extend(self, error: &mut Error, index: usize) {
        let mut names = self.0.split('\0');
        let type_name = names.next().unwrap_or_default();
        if let Some(step) = names.nth(index).filter(|step| !step.is_empty()) {
            error.in_member(step);
        }
        error.in_type(type_name);
    }
}
