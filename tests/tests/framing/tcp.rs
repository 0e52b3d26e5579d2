//! A server and its clients over TCP on loopback: handshake, inputs, and patches against the last
//! snapshot that was acknowledged.

use std::collections::HashMap;
use std::io::BufReader;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use serial::mem::Buffer;
use serial::packet::{Frame, FrameReader, FrameWriter, Handshake, Patch};
use serial::{Delta, Deserialize, ErrorKind, Result, Serialize};

const TICKS: usize = 60;
const PLAYERS: u8 = 3;

#[derive(Serialize, Deserialize, Delta, Clone, Default, Debug, PartialEq)]
struct World(HashMap<u8, (i32, String)>);

#[derive(Serialize, Deserialize)]
struct Input {
    player: u8,
    step: i32,
    acknowledged: usize,
}

#[derive(Serialize, Deserialize)]
struct Snapshot<'a> {
    baseline: usize,
    patch: Patch<'a, World>,
}

struct Connection {
    stream: BufReader<TcpStream>,
    reader: FrameReader,
    writer: FrameWriter,
}

impl Connection {
    fn open(stream: TcpStream, version: u32) -> Result<Self> {
        stream.set_nodelay(true)?;
        // Only so that a failure ends the test.
        stream.set_read_timeout(Some(Duration::from_secs(120)))?;
        let handshake = Handshake::new::<(Input, Snapshot<'_>)>(version);
        let (reader, writer) = (FrameReader::new().expecting(&handshake), FrameWriter::new());
        let mut this = Self { stream: BufReader::new(stream), reader, writer };
        this.send(&handshake).map(|()| this)
    }

    fn send(&mut self, message: &impl Serialize) -> Result<()> {
        self.writer.push(message)?;
        self.writer.write_to(self.stream.get_mut())
    }

    fn receive(&mut self) -> Result<Frame<'_>> {
        Ok(self.reader.read_from(&mut self.stream)?.expect("the peer is still there"))
    }
}

/// Returns the last world, and the errors of the frames that it passed over.
fn serve(listener: &TcpListener) -> Result<(World, Vec<ErrorKind>)> {
    let accept = |_| Connection::open(listener.accept()?.0, 1);
    let mut clients = (0..PLAYERS).map(accept).collect::<Result<Vec<_>>>()?;
    let mut world = World((10..100).map(|id| (id, (0, format!("tree {id}")))).collect());
    let (mut history, mut errors, mut buffer) = (vec![World::default()], vec![], Buffer::new());
    for tick in 0..TICKS {
        let mut baselines = Vec::new();
        for client in &mut clients {
            let input: Input = loop {
                match client.receive().and_then(Frame::decode) {
                    Ok(input) => break input,
                    Err(error) if error.kind() == ErrorKind::Io => return Err(error),
                    Err(error) => errors.push(error.kind()),
                }
            };
            world.0.entry(input.player).or_default().0 += input.step;
            baselines.push(input.acknowledged);
        }
        world.0.remove(&(10 + tick as u8));
        for (client, baseline) in clients.iter_mut().zip(baselines) {
            let patch = Patch::in_buffer(&history[baseline], &world, &mut buffer)?;
            assert!(baseline == 0 || patch.as_bytes().len() < 40);
            client.send(&Snapshot { baseline, patch })?;
        }
        history.push(world.clone());
    }
    Ok((world, errors))
}

/// Acknowledges every third snapshot. Player 0 also sends two bad frames.
fn play(server: SocketAddr, player: u8) -> Result<World> {
    let mut server = Connection::open(TcpStream::connect(server)?, 1)?;
    let mut history = vec![World::default()];
    for tick in 0..TICKS {
        if (player, tick) == (0, 7) {
            server.writer = FrameWriter::new().limits(serial::Limits::DEFAULT);
            server.send(&vec![0u8; 2 << 20])?;
            server.send(&"junk")?;
        }
        server.send(&Input { player, step: i32::from(player) + 1, acknowledged: tick / 3 * 3 })?;
        let Snapshot { baseline, patch } = server.receive()?.decode()?;
        let mut world = history[baseline].clone();
        patch.apply(&mut world)?;
        history.push(world);
    }
    assert!(server.reader.read_from(&mut server.stream)?.is_none());
    Ok(history.swap_remove(TICKS))
}

#[test]
fn clients_reach_the_state_of_the_server() -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let address = listener.local_addr()?;
    let clients: Vec<_> =
        (0..PLAYERS).map(|player| thread::spawn(move || play(address, player))).collect();
    let (world, errors) = serve(&listener)?;
    assert_eq!(errors, [ErrorKind::LimitExceeded, ErrorKind::Truncated]);
    assert_eq!((world.0.len(), world.0[&2].0), (33, 180));
    for client in clients {
        assert_eq!(client.join().unwrap()?, world);
    }
    Ok(())
}

#[test]
fn both_ends_learn_that_the_builds_differ() -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let mut client = Connection::open(TcpStream::connect(listener.local_addr()?)?, 1)?;
    client.send(&Input { player: 0, step: 1, acknowledged: 0 })?;
    let mut server = Connection::open(listener.accept()?.0, 2)?;
    for end in [&mut client, &mut server] {
        assert_eq!(end.receive().unwrap_err().kind(), ErrorKind::Incompatible);
    }
    Ok(())
}
