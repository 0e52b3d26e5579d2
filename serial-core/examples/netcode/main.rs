//! A server and its clients over UDP on loopback, with packets lost and reordered.
//!
//! They shake hands, the clients send inputs, and the server replicates 2,000 entities to them. One
//! client runs an old build and is refused.
//!
//! Run it with `cargo run --example netcode --features replicate`.

mod client;
mod link;
mod protocol;
mod server;

use std::error::Error;
use std::thread;
use std::time::Duration;

use client::{Client, Status};
use link::Link;
use protocol::{Input, VERSION};
use server::Server;

const PLAYERS: usize = 3;
const TICKS_OF_PLAY: u32 = 120;
const LAST_TICK: u32 = 1000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut server = Server::new(Link::open(0)?);
    let address = server.link.address()?;
    let connect = |seed, version| Client::new(Link::open(seed)?, address, version);
    let mut outdated = connect(99, VERSION - 1)?;
    let mut clients =
        (1..=PLAYERS as u64).map(|seed| connect(seed, VERSION)).collect::<Result<Vec<_>, _>>()?;

    for tick in 1..=LAST_TICK {
        if tick <= TICKS_OF_PLAY {
            server.simulate(tick);
        }
        for (turn, client) in (1..).zip(clients.iter_mut().chain([&mut outdated])) {
            let stick = ((turn * tick) as f32 / 60.0).sin_cos().into();
            let input = Input { stick, fire: tick.is_multiple_of(25) };
            client.receive()?;
            client.send((tick <= TICKS_OF_PLAY).then_some(input))?;
        }
        thread::sleep(Duration::from_millis(1));
        server.receive()?;
        server.send(tick)?;

        if tick > TICKS_OF_PLAY && server.is_in_sync() {
            // A digest covers what is encoded, so the server's finer floats make no difference.
            let truth = serial::digest(&server.world)?;
            for client in &clients {
                assert_eq!(serial::digest(&client.replica)?, truth);
                assert_eq!(client.sprites, server.world.len());
            }
            let Status::Refused(why) = &outdated.status else {
                return Err("the old build was not refused".into());
            };
            println!("The old build was told: {why}");
            println!("{PLAYERS} clients reached the server's digest at tick {tick}.");
            report(&server, &clients, tick, serial::encoded_len(&server.world)?);
            return Ok(());
        }
    }
    Err(format!("the clients had not reached the server's state by tick {LAST_TICK}").into())
}

fn report(server: &Server, clients: &[Client], ticks: u32, snapshot: usize) {
    let up = clients.iter().map(|client| &client.link.tally);
    let total = |count: fn(&link::Tally) -> usize| {
        count(&server.link.tally) + up.clone().map(count).sum::<usize>()
    };
    println!(
        "Of {} packets, {} were dropped and {} reordered.",
        total(|tally| tally.sent),
        total(|tally| tally.dropped),
        total(|tally| tally.reordered)
    );
    let per_tick = |bytes| bytes as f64 / f64::from(ticks) / PLAYERS as f64;
    println!(
        "Bytes per tick and client: {:.1} down, {:.1} up. A whole snapshot of {} entities is {snapshot}.",
        per_tick(server.link.tally.bytes),
        per_tick(up.map(|tally| tally.bytes).sum()),
        server.world.len()
    );
}
