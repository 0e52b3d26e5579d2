//! `f16` and `bf16`. Each is a struct of its bits, so that neither is read as the other or as a `u16`.

use half::{bf16, f16};

use super::plain::convert;
use crate::Schema;
use crate::types::macros::record_schema;

macro_rules! floats {
    ($($float:ident: $name:literal { $field:ident }),+) => {$(
        impl Schema for $float {
            record_schema!($name { $field: u16 });

            #[inline]
            fn all_finite(&self) -> bool {
                self.is_finite()
            }
        }

        convert!(
            impl for $float as u16,
            |float| &float.to_bits(),
            Self::from_bits,
            same_memory
        );
    )+};
}

floats!(f16: "f16" { f16_bits }, bf16: "bf16" { bf16_bits });
