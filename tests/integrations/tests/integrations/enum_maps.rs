//! `EnumMap` goes by the names of its keys.

use std::collections::BTreeMap;

use serial::{Deserialize, Serialize, save};

use crate::stored_like;

// By hand, since the derives of both versions look for a crate called `enum_map`.
macro_rules! positions {
    ($($variant:ident),*) => {
        fn from_usize(position: usize) -> Self {
            [$(Self::$variant),*].into_iter().nth(position).unwrap()
        }
        fn into_usize(self) -> usize {
            self as usize
        }
    };
}

macro_rules! keys_2 {
    ($name:ident: $length:literal [$($variant:ident),*]) => {
        impl enum_map::Enum for $name {
            const LENGTH: usize = $length;
            positions!($($variant),*);
        }
        impl<V> enum_map::EnumArray<V> for $name {
            type Array = [V; $length];
        }
    };
}

macro_rules! keys_3 {
    ($name:ident: $length:literal [$($variant:ident),*]) => {
        impl enum_map_3::Enum for $name {
            type Array<V> = [V; $length];
            positions!($($variant),*);
        }
    };
}

macro_rules! version {
    ($name:ident: $krate:ident, $keys:ident) => {
        #[test]
        fn $name() {
            use $krate::EnumMap;

            #[derive(Serialize, Deserialize, PartialEq, Debug)]
            enum Old {
                Wood,
                Rock,
            }
            #[derive(Serialize, Deserialize, PartialEq, Debug)]
            enum New {
                Gold,
                #[serial(alias = "Rock")]
                Stone,
                Wood,
            }
            $keys!(Old: 2 [Wood, Rock]);
            $keys!(New: 3 [Gold, Stone, Wood]);

            let old = EnumMap::<Old, u8>::from_array([1, 2]);
            let new: EnumMap<New, u32> = save::from_bytes(&save::to_vec(&old).unwrap()).unwrap();
            assert_eq!(new.into_array(), [0, 2, 1]);
            stored_like::<BTreeMap<Old, u8>, _>(old, "02 0001 0102");

            let twice = serial::from_bytes::<EnumMap<Old, u8>>(&[2, 1, 5, 1, 6]).unwrap_err();
            assert_eq!(twice.to_string(), "[1]: duplicate key or set member at byte 3");
            let error = save::from_bytes::<EnumMap<Old, u32>>(&save::to_vec(&new).unwrap()).unwrap_err();
            assert_eq!(error.kind(), serial::ErrorKind::Incompatible);
        }
    };
}

version!(version_2: enum_map, keys_2);
version!(version_3: enum_map_3, keys_3);
