//! A server and a client of the real `bevy_replicon`.

use bevy::prelude::*;
use bevy_replicon::prelude::*;
use bevy_replicon::test_app::ServerTestAppExt;
use bevy_state::app::StatesPlugin;
use bevy_time::TimePlugin;
use serial::{Deserialize, Serialize};
use serial_bevy::replicon::ReplicateAppExt;

use crate::support::{Health, Target};

#[derive(Component, Serialize, Deserialize, PartialEq, Debug)]
struct Route {
    #[serial(quantize(min = 0.0, max = 255.0, bits = 8))]
    speed: f32,
    stops: Vec<u32>,
}

fn peer(register: fn(&mut App) -> &mut App) -> App {
    let mut app = App::new();
    let replicon = RepliconPlugins.set(ServerPlugin::new(PostUpdate));
    register(app.add_plugins((TaskPoolPlugin::default(), TimePlugin, StatesPlugin, replicon)))
        .finish();
    app
}

#[test]
fn components_and_their_changes_reach_the_client_in_our_encoding() {
    let [mut server, mut client] = [(); 2].map(|()| {
        peer(|app| {
            app.replicate_serial::<Route>()
                .replicate_serial::<Health>()
                .replicate_serial::<Target>()
        })
    });
    client.world_mut().spawn_batch(vec![(); 10]);
    server.connect_client(&mut client);
    let route = Route { speed: 7.3, stops: vec![1, 2] };
    let knight = server.world_mut().spawn((Replicated, route, Health(80))).id();
    server.world_mut().spawn((Replicated, Target(knight)));

    for health in [80, 35] {
        server.world_mut().get_mut::<Health>(knight).unwrap().0 = health;
        server.update();
        server.exchange_with_client(&mut client);
        client.update();
        server.exchange_with_client(&mut client);

        let world = client.world_mut();
        let knight = world.query::<&Target>().single(world).unwrap().0;
        assert_eq!(world.get(knight), Some(&Health(health)));
        assert_eq!(world.get(knight), Some(&Route { speed: 7.0, stops: vec![1, 2] }));
    }
}

#[test]
fn a_type_of_the_same_name_with_other_fields_changes_the_protocol() {
    // Both are `Armor` of one closure of this function, and that is all that replicon sees.
    let hashes = [
        peer(|app| {
            #[derive(Component, Serialize, Deserialize)]
            struct Armor(u8);
            app.replicate_serial::<Armor>()
        }),
        peer(|app| {
            #[derive(Component, Serialize, Deserialize)]
            struct Armor(u16);
            app.replicate_serial::<Armor>()
        }),
    ]
    .map(|app| *app.world().resource::<ProtocolHash>());
    assert_ne!(hashes[0], hashes[1]);
}
