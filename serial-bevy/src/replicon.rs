//! Replication with `bevy_replicon`, in serial's encoding.
//!
//! ```
//! use bevy::prelude::*;
//! # use bevy_state::app::StatesPlugin;
//! use bevy_replicon::prelude::*;
//! use serial_bevy::replicon::ReplicateAppExt;
//!
//! #[derive(Component, serial::Serialize, serial::Deserialize)]
//! struct Heading(#[serial(quantize(min = 0.0, max = 360.0, bits = 8))] f32);
//!
//! App::new()
//!     .add_plugins((StatesPlugin, RepliconPlugins))
//!     .replicate_serial::<Heading>();
//! ```

use bevy_app::App;
use bevy_ecs::prelude::*;
use bevy_replicon::prelude::{AppRuleExt, ProtocolHasher, RuleFns};
use bevy_replicon::shared::replication::registry::ctx::{SerializeCtx, WriteCtx};
use bevy_replicon::shared::replication::registry::receive_fns::MutWrite;
use bytes::{Buf, Bytes};
use serial::{Decoder, DeserializeOwned, Encoder, Limits, Serialize};

use crate::register::Sealed;

/// One of replicon's messages may hold a whole world, so it gets no limit on its size.
const LIMITS: Limits = Limits::PACKET.with_size(usize::MAX);

/// Replicates components that have serial's derives.
pub trait ReplicateAppExt: Sealed {
    /// As replicon's `replicate`. It also adds the component's fingerprint to replicon's protocol
    /// hash, so a client whose type has other fields is turned away.
    fn replicate_serial<C>(&mut self) -> &mut Self
    where
        C: Component<Mutability: MutWrite<C>> + Serialize + DeserializeOwned,
    {
        let app = self.app().replicate_with(rule_fns::<C>());
        app.world_mut().resource_mut::<ProtocolHasher>().add_custom(serial::fingerprint::<C>());
        self
    }
}

impl ReplicateAppExt for App {}

/// The functions that encode and decode `C`, for replicon's other ways to make a rule.
pub fn rule_fns<C: Component + Serialize + DeserializeOwned>() -> RuleFns<C> {
    RuleFns::new(serialize, deserialize)
}

fn serialize<C: Serialize>(_: &mut SerializeCtx, component: &C, message: &mut Vec<u8>) -> Result {
    Ok(Encoder::new().limits(LIMITS).to_writer(component, message)?)
}

fn deserialize<C: Component + DeserializeOwned>(
    context: &mut WriteCtx,
    message: &mut Bytes,
) -> Result<C> {
    let (mut component, rest) = Decoder::new().limits(LIMITS).take_from_bytes::<C>(message)?;
    message.advance(message.len() - rest.len());
    C::map_entities(&mut component, context);
    Ok(component)
}
