//! What the workloads' types derive in this crate: serial, with no attribute.

pub type List<'a, T> = &'a [T];

macro_rules! view {
    ($($item:tt)*) => {
        #[derive(serial::Serialize, serial::Deserialize)]
        $($item)*
    };
}

macro_rules! record {
    ($($item:tt)*) => {
        view! { #[derive(Clone, PartialEq)] $($item)* }
    };
}

macro_rules! choice {
    ($($item:tt)*) => {
        record! { $($item)* }
    };
}

macro_rules! recursive {
    (pub struct $name:ident { $($fields:tt)* } children { $($child:ident),* }) => {
        record! { pub struct $name { $($fields)* $($child: Option<Box<$name>>,)* } }
    };
}

macro_rules! arena_view {
    ($($item:tt)*) => {
        view! { $($item)* }
    };
}

macro_rules! migrated {
    ($($item:tt)*) => {
        #[derive(serial::Serialize, serial::Deserialize)]
        $($item)*
    };
}

macro_rules! with_default {
    (
        $name:ident { $($first:tt)* }
        added { $field:ident: $type:ty = $default:ident $path:literal }
        then { $($rest:tt)* }
    ) => {
        migrated! { struct $name { $($first)* #[serial(default = $default())] $field: $type, $($rest)* } }
    };
}
