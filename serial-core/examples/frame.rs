//! A frame loop that stops allocating once it is warm.
//!
//! The server encodes its world. A client reads that as a view, which lasts for the frame, and
//! also over an owned copy, which it keeps for rollback.

use serial::mem::{Arena, Buffer};
use serial::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
struct World {
    tick: u32,
    players: Vec<Player>,
}

#[derive(Serialize, Deserialize)]
struct Player {
    name: String,
    trail: Vec<[f32; 2]>,
}

/// Reads the bytes of a `World`, and owns nothing.
#[derive(Serialize, Deserialize)]
struct WorldView<'a> {
    tick: u32,
    players: &'a [PlayerView<'a>],
}

#[derive(Serialize, Deserialize)]
struct PlayerView<'a> {
    name: &'a str,
    trail: &'a [[f32; 2]],
}

impl World {
    fn step(&mut self) {
        self.tick += 1;
        for player in &mut self.players {
            let [x, y] = player.trail[0];
            player.trail.rotate_right(1);
            player.trail[0] = [x + 1.0, y + 0.5];
        }
    }
}

fn main() -> serial::Result<()> {
    let player = |number| Player { name: format!("player {number}"), trail: vec![[0.0; 2]; 16] };
    let mut world = World { tick: 0, players: (1..=64).map(player).collect() };

    let mut packet = Buffer::new();
    let mut arena = Arena::new().capped_at(1 << 20);
    let mut confirmed = World::default();

    for _ in 0..600 {
        world.step();
        serial::to_buffer(&world, &mut packet)?;

        // The names and trails point into the packet. Only the list of players is in the arena.
        let view: WorldView = serial::from_bytes_in(&packet, &arena)?;
        if view.tick.is_multiple_of(200) {
            let PlayerView { name, trail } = view.players[0];
            println!("tick {}: {name} is at {:?}", view.tick, trail[0]);
        }

        // This reuses the strings and vectors of the frame before.
        serial::from_bytes_into(&mut confirmed, &packet)?;

        arena.reset();
    }

    println!("confirmed tick {} from a packet of {} bytes", confirmed.tick, packet.len());
    println!("the arena held at most {} of its {} bytes", arena.high_water(), arena.reserved());
    Ok(())
}
