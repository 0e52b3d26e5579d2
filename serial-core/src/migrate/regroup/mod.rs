//! Within step 1: `moved` and `migrate(fields = ..)`, which regroup the stored fields of a struct.

pub(crate) mod layout;
pub(crate) mod merged_fields;
pub(crate) mod moved;
pub(crate) mod reach;
