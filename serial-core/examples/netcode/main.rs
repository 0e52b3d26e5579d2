//! A server and its clients over UDP on loopback, with packets lost and reordered.
//!
//! They shake hands, the clients send inputs, and the server sends patches against the snapshot
//! that each client last acknowledged. One client runs an old build and is refused.
//!
//! Run it with `cargo run --example netcode`.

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
const TICKS_OF_PLAY: u32 = 300;
const LAST_TICK: u32 = 1000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut server = Server::new(Link::open(0)?);
    let address = server.link.address()?;
    let connect = |seed, version| Link::open(seed).map(|link| Client::new(link, address, version));
    let mut outdated = connect(99, VERSION - 1)?;
    let mut clients =
        (1..=PLAYERS as u64).map(|seed| connect(seed, VERSION)).collect::<Result<Vec<_>, _>>()?;

    for tick in 1..=LAST_TICK {
        if tick <= TICKS_OF_PLAY {
            server.simulate(tick);
            for (turn, client) in (1..).zip(&mut clients) {
                let stick = ((turn * tick) as f32 / 60.0).sin_cos().into();
                client.press(Input { stick, fire: tick.is_multiple_of(25) });
            }
        }
        for client in clients.iter_mut().chain([&mut outdated]) {
            client.receive()?;
            client.send()?;
        }
        thread::sleep(Duration::from_millis(1));
        server.receive()?;
        server.send(tick)?;

        // The server's floats are finer than the clients', so the encoded forms are compared.
        let truth = serial::to_vec(&server.world)?;
        let is_in_step = |client: &Client| {
            let known = serial::to_vec(client.history.latest().1);
            !client.has_inputs_in_flight() && known.is_ok_and(|known| known == truth)
        };
        if tick > TICKS_OF_PLAY && clients.iter().all(is_in_step) {
            let Status::Refused(why) = &outdated.status else {
                return Err("the old build was not refused".into());
            };
            println!("The old build was told: {why}");
            println!("{PLAYERS} clients reached the server's state at tick {tick}.");
            report(&server, &clients, tick, truth.len());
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
        server.world.entities.len()
    );
}
