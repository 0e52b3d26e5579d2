//! Sends inputs and acknowledgements, and keeps a replica of the server's entities.

use std::net::SocketAddr;

use serial::packet::{DatagramWriter, Event, Handshake, Replica};
use serial::{Error, Result};

use crate::link::Link;
use crate::protocol::{self, ClientMessage, Entity, Input, Key, MAX_DATAGRAM, NET};

const REPEATED_INPUTS: usize = 4;

pub enum Status {
    Connecting,
    Playing,
    Refused(Error),
}

pub struct Client {
    pub link: Link,
    pub status: Status,
    pub replica: Replica<Key, Entity>,
    /// What a game would have spawned and not yet despawned.
    pub sprites: usize,
    server: SocketAddr,
    handshake: Handshake,
    inputs: Vec<Input>,
}

impl Client {
    pub fn new(link: Link, server: SocketAddr, version: u32) -> Result<Self> {
        let replica = Replica::new(NET, protocol::session(link.address()?));
        let (status, handshake) = (Status::Connecting, protocol::handshake(version));
        Ok(Self { link, status, replica, sprites: 0, server, handshake, inputs: Vec::new() })
    }

    pub fn send(&mut self, input: Option<Input>) -> Result<()> {
        match self.status {
            Status::Connecting => Ok(self.link.send(&self.handshake.to_bytes(), self.server)?),
            Status::Playing => {
                self.link.send(&self.replica.acknowledgement(), self.server)?;
                input.map_or(Ok(()), |input| self.send_input(input))
            }
            Status::Refused(_) => Ok(()),
        }
    }

    fn send_input(&mut self, input: Input) -> Result<()> {
        self.inputs.push(input);
        let mut buffer = [0; MAX_DATAGRAM];
        let mut packet = DatagramWriter::with_checksum(&mut buffer, &self.handshake);
        let first = self.inputs.len().saturating_sub(REPEATED_INPUTS);
        for (number, input) in (0..).zip(&self.inputs).skip(first) {
            packet.push(&ClientMessage::Input(number, *input))?;
        }
        Ok(self.link.send(packet.finish(), self.server)?)
    }

    pub fn receive(&mut self) -> Result<()> {
        let mut buffer = [0; MAX_DATAGRAM];
        while let Some((packet, from)) = self.link.receive(&mut buffer)? {
            match self.status {
                _ if from != self.server => {}
                _ if Handshake::is_handshake(packet) => {
                    let verdict = self.handshake.check(packet);
                    self.status = verdict.map_or_else(Status::Refused, |()| Status::Playing);
                }
                Status::Playing => {
                    if let Err(error) = self.read(packet) {
                        eprintln!("client: ignored a packet: {error}");
                    }
                }
                Status::Connecting | Status::Refused(_) => {}
            }
        }
        Ok(())
    }

    fn read(&mut self, packet: &[u8]) -> Result<()> {
        for event in self.replica.receive(packet)? {
            match event {
                Event::Added { .. } => self.sprites += 1,
                Event::Removed { .. } => self.sprites -= 1,
                _ => {}
            }
        }
        Ok(())
    }
}
