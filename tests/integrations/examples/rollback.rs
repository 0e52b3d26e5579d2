//! Two peers play through ggrs, with `serial::digest` as the checksum of their state.
//!
//! One has a bug that strikes in frame 90. ggrs reports the desync, and the two states of that frame show
//! which field differs. Run it with `cargo run --example rollback`.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::error::Error;
use std::rc::Rc;

use ggrs::{
    DesyncDetection, Frame, GgrsError, GgrsEvent, GgrsRequest, Message, NonBlockingSocket,
    P2PSession, PlayerType, PredictRepeatLast, SessionBuilder, SessionState,
};
use serial::schema::Graph;
use serial::value::Value;
use serial::{Deserialize, Limits, Serialize};

const BUG_STRIKES: Frame = 90;

#[derive(Serialize, Deserialize)]
struct Game {
    frame: Frame,
    /// Its order differs between the peers, and after each rollback. So the game never depends on that.
    ships: HashMap<usize, Ship>,
}

#[derive(Serialize, Deserialize, Default)]
struct Ship {
    position: f32,
    speed: f32,
    fuel: u32,
}

impl Game {
    fn advance(&mut self, thrusts: impl Iterator<Item = i8>, has_bug: bool) {
        self.frame += 1;
        for (player, thrust) in thrusts.enumerate() {
            let ship = self.ships.entry(player).or_insert(Ship { fuel: 1000, ..Ship::default() });
            ship.speed = 0.9 * ship.speed + f32::from(thrust);
            ship.position += ship.speed;
            ship.fuel -= u32::from(thrust != 0);
            ship.fuel -= u32::from(has_bug && player == 1 && self.frame == BUG_STRIKES);
        }
    }
}

struct Config;

impl ggrs::Config for Config {
    type Input = i8;
    type InputPredictor = PredictRepeatLast;
    type State = Vec<u8>;
    type Address = usize;
}

/// The messages on their way to each peer, with the tick at which they arrive.
#[derive(Default)]
struct Network {
    tick: u32,
    queues: [VecDeque<(u32, Message)>; 2],
}

/// Takes three ticks, so that the peers guess each other's inputs and roll back.
struct Socket(usize, Rc<RefCell<Network>>);

impl NonBlockingSocket<usize> for Socket {
    fn send_to(&mut self, message: &Message, to: &usize) {
        let Network { tick, queues } = &mut *self.1.borrow_mut();
        queues[*to].push_back((*tick + 3, message.clone()));
    }

    fn receive_all_messages(&mut self) -> Vec<(usize, Message)> {
        let Network { tick, queues } = &mut *self.1.borrow_mut();
        let arrived = queues[self.0].partition_point(|(due, _)| due <= tick);
        queues[self.0].drain(..arrived).map(|(_, message)| (1 - self.0, message)).collect()
    }
}

struct Peer {
    player: usize,
    session: P2PSession<Config>,
    game: Game,
    /// The recent states. After a desync a game would send the other peer that frame's, or log it.
    states: BTreeMap<Frame, Vec<u8>>,
    rollbacks: u32,
}

impl Peer {
    fn new(player: usize, network: &Rc<RefCell<Network>>) -> Result<Self, GgrsError> {
        let session = SessionBuilder::new()
            .with_desync_detection_mode(DesyncDetection::On { interval: 1 })
            .add_player(PlayerType::Local, player)?
            .add_player(PlayerType::Remote(1 - player), 1 - player)?
            .start_p2p_session(Socket(player, Rc::clone(network)))?;
        let game = Game { frame: 0, ships: HashMap::new() };
        Ok(Self { player, session, game, states: BTreeMap::new(), rollbacks: 0 })
    }

    /// Plays a frame, and gives the first in which the peers are found to differ.
    fn tick(&mut self) -> Result<Option<Frame>, Box<dyn Error>> {
        self.session.poll_remote_clients();
        if self.session.current_state() == SessionState::Running {
            let thrust = self.session.current_frame() / (5 + 2 * self.player as Frame) % 3 - 1;
            self.session.add_local_input(self.player, thrust as i8)?;
            for request in self.session.advance_frame()? {
                self.serve(request)?;
            }
        }
        let desyncs = self.session.events().filter_map(|event| match event {
            GgrsEvent::DesyncDetected { frame, .. } => Some(frame),
            _ => None,
        });
        Ok(desyncs.min())
    }

    fn serve(&mut self, request: GgrsRequest<Config>) -> serial::Result<()> {
        match request {
            GgrsRequest::SaveGameState { cell, frame } => {
                let bytes = serial::to_vec(&self.game)?;
                cell.save(frame, Some(bytes.clone()), Some(serial::digest(&self.game)?.into()));
                self.states.insert(frame, bytes);
                self.states.remove(&(frame - 64));
            }
            GgrsRequest::LoadGameState { cell, .. } => {
                self.rollbacks += 1;
                serial::from_bytes_into(&mut self.game, &cell.load().expect("it was saved"))?;
            }
            GgrsRequest::AdvanceFrame { inputs } => {
                self.game.advance(inputs.iter().map(|input| input.0), self.player == 1);
            }
        }
        Ok(())
    }
}

/// Lists the leaves of a value by their paths, in which a map's entries go by key.
fn leaves(path: String, value: &Value<'_>, found: &mut BTreeMap<String, String>) {
    let text = |value: &Value<'_>| match value {
        Value::Unsigned(number) => number.to_string(),
        other => format!("{other:?}"),
    };
    match value {
        Value::Struct(fields) => {
            fields.iter().for_each(|(name, it)| leaves(format!("{path}.{name}"), it, found))
        }
        Value::Map(entries) => {
            entries.iter().for_each(|(key, it)| leaves(format!("{path}[{}]", text(key)), it, found))
        }
        Value::List(items) => {
            (0..).zip(items).for_each(|(at, it)| leaves(format!("{path}[{at}]"), it, found))
        }
        leaf => drop(found.insert(path, text(leaf))),
    }
}

fn differences(states: [&[u8]; 2]) -> serial::Result<Vec<String>> {
    let (schema, mut sides) = (Graph::of::<Game>(), [BTreeMap::new(), BTreeMap::new()]);
    for (state, side) in states.into_iter().zip(&mut sides) {
        leaves("game".into(), &Value::from_bytes(schema.root(), state, &Limits::PACKET)?, side);
    }
    let paths: std::collections::BTreeSet<_> = sides.iter().flat_map(BTreeMap::keys).collect();
    let line = |path: &String| {
        let [ours, theirs] =
            sides.each_ref().map(|side| side.get(path).map_or("missing", String::as_str));
        (ours != theirs).then(|| format!("{path}: {ours} here, {theirs} there"))
    };
    Ok(paths.into_iter().filter_map(line).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let network = Rc::default();
    let mut peers = [Peer::new(0, &network)?, Peer::new(1, &network)?];
    for tick in 0..1000 {
        network.borrow_mut().tick = tick;
        let Some(frame) = peers[0].tick()?.or(peers[1].tick()?) else { continue };
        let lines = differences(peers.each_ref().map(|peer| &peer.states[&frame][..]))?;
        println!("After {} rollbacks, ggrs found a desync in frame {frame}:", peers[0].rollbacks);
        lines.iter().for_each(|line| println!("  {line}"));

        assert!(frame == BUG_STRIKES && peers[0].rollbacks > 0);
        assert!(matches!(&lines[..], [line] if line.starts_with("game.ships[1].fuel:")));
        return Ok(());
    }
    Err("the desync was not found".into())
}
