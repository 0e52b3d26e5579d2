//! A UDP socket on loopback that behaves like a poor network.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};

#[derive(Default)]
pub struct Tally {
    pub sent: usize,
    pub bytes: usize,
    pub dropped: usize,
    pub reordered: usize,
}

pub struct Link {
    socket: UdpSocket,
    random: fastrand::Rng,
    /// Packets that wait for the next one to the same address to overtake them.
    held: Vec<(SocketAddr, Vec<u8>)>,
    pub tally: Tally,
}

impl Link {
    pub fn open(seed: u64) -> io::Result<Self> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?;
        socket.set_nonblocking(true)?;
        Ok(Self {
            socket,
            random: fastrand::Rng::with_seed(seed),
            held: Vec::new(),
            tally: Tally::default(),
        })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.socket.local_addr()
    }

    /// Drops one packet in ten, and holds back one in twenty.
    pub fn send(&mut self, packet: &[u8], to: SocketAddr) -> io::Result<()> {
        self.tally.sent += 1;
        self.tally.bytes += packet.len();
        match self.random.u8(..100) {
            0..10 => self.tally.dropped += 1,
            10..15 => self.held.push((to, packet.to_vec())),
            _ => {
                self.socket.send_to(packet, to)?;
                for (_, late) in self.held.extract_if(.., |held| held.0 == to) {
                    self.socket.send_to(&late, to)?;
                    self.tally.reordered += 1;
                }
            }
        }
        Ok(())
    }

    pub fn receive<'b>(&self, buffer: &'b mut [u8]) -> io::Result<Option<(&'b [u8], SocketAddr)>> {
        match self.socket.recv_from(buffer) {
            Ok((len, from)) => Ok(Some((&buffer[..len], from))),
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            Err(error) => Err(error),
        }
    }
}
