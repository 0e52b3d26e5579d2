//! Sends inputs, and rebuilds the server's world from patches.

use std::net::SocketAddr;

use serial::packet::{DatagramReader, DatagramWriter, Handshake};
use serial::{Error, ErrorKind, Result};

use crate::link::Link;
use crate::protocol::{self, ClientMessage, History, Input, MAX_DATAGRAM, ServerMessage};

pub enum Status {
    Connecting,
    Playing,
    Refused(Error),
}

pub struct Client {
    pub link: Link,
    pub status: Status,
    pub history: History,
    server: SocketAddr,
    handshake: Handshake,
    inputs: Vec<Input>,
    inputs_applied: u32,
}

impl Client {
    pub fn new(link: Link, server: SocketAddr, version: u32) -> Self {
        Self {
            link,
            status: Status::Connecting,
            history: History::default(),
            server,
            handshake: protocol::handshake(version),
            inputs: Vec::new(),
            inputs_applied: 0,
        }
    }

    pub fn press(&mut self, input: Input) {
        self.inputs.push(input);
    }

    pub fn has_inputs_in_flight(&self) -> bool {
        (self.inputs_applied as usize) < self.inputs.len()
    }

    pub fn send(&mut self) -> Result<()> {
        match self.status {
            Status::Connecting => Ok(self.link.send(&self.handshake.to_bytes(), self.server)?),
            Status::Playing => self.send_inputs(),
            Status::Refused(_) => Ok(()),
        }
    }

    fn send_inputs(&mut self) -> Result<()> {
        let mut buffer = [0; MAX_DATAGRAM];
        let mut packet = DatagramWriter::with_checksum(&mut buffer, &self.handshake);
        packet.push(&ClientMessage::Ack(self.history.latest().0))?;
        for (number, input) in (0..).zip(&self.inputs).skip(self.inputs_applied as usize) {
            match packet.push(&ClientMessage::Input(number, *input)) {
                Err(error) if error.kind() == ErrorKind::BufferFull => break,
                outcome => outcome?,
            }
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
        for message in DatagramReader::with_checksum(packet, &self.handshake)?.messages() {
            let ServerMessage::Snapshot { tick, baseline, inputs_applied, patch } = message?;
            if tick > self.history.latest().0 {
                // The baseline stays, as the server goes on using it until an ack gets through.
                let mut world = self.history.at(baseline).1.clone();
                patch.apply(&mut world)?;
                self.history.record(tick, world);
                self.inputs_applied = inputs_applied;
            }
        }
        Ok(())
    }
}
