//! What the tests and the manual use of the `bevy` crate, from its real parts.

pub mod prelude {
    pub use bevy_app::prelude::*;
    pub use bevy_ecs::prelude::*;
    pub use bevy_input::prelude::*;
    pub use bevy_transform::prelude::*;
}
