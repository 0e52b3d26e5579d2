//! What the tests and the manual use of the `bevy` crate, from its real parts.

pub use {bevy_app as app, bevy_asset as asset, bevy_ecs as ecs, bevy_state as state};

pub mod prelude {
    pub use bevy_app::prelude::*;
    pub use bevy_asset::prelude::*;
    pub use bevy_ecs::prelude::*;
    pub use bevy_input::prelude::*;
    pub use bevy_reflect::prelude::*;
    pub use bevy_state::prelude::*;
    pub use bevy_transform::prelude::*;
}
