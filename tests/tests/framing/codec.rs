use futures_util::{SinkExt, StreamExt};
use serial::packet::{FrameCodec, Handshake};
use serial::{ErrorKind, Limits};
use tokio_util::codec::{FramedRead, FramedWrite};

use super::Message;
use super::stream::framed;

type Outcome = Result<Result<Message, ErrorKind>, ErrorKind>;

fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(work)
}

async fn receive(stream: impl tokio::io::AsyncRead) -> Vec<Outcome> {
    let codec = FrameCodec::<Message>::new().limits(Limits::PACKET.with_size(50));
    FramedRead::new(stream, codec.expecting(&Handshake::new::<Message>(1)))
        .map(|item| item.map(|inner| inner.map_err(|bad| bad.kind())).map_err(|end| end.kind()))
        .collect()
        .await
}

#[test]
fn bad_frames_do_not_end_the_stream() {
    let (near, far) = tokio::io::duplex(7);
    let received = block_on(async {
        tokio::spawn(async {
            let mut sink = FramedWrite::new(near, FrameCodec::<Message>::new());
            sink.send(Handshake::new::<Message>(1)).await.unwrap();
            sink.send(&Message::Chat("x".repeat(99))).await.unwrap();
            sink.send(9u8).await.unwrap();
            sink.send(Message::Ping).await.unwrap();
        });
        receive(far).await
    });
    let expected = [Err(ErrorKind::LimitExceeded), Err(ErrorKind::InvalidValue), Ok(Message::Ping)];
    assert_eq!(received, expected.map(Ok));
}

#[test]
fn a_refused_handshake_or_a_cut_ends_it() {
    let stream = |version| {
        [framed(&[Handshake::new::<Message>(version)]), framed(&[Message::Ping])].concat()
    };
    assert_eq!(block_on(receive(&stream(2)[..])), [Err(ErrorKind::Incompatible)]);
    assert_eq!(block_on(receive(&stream(1)[..24])), [Err(ErrorKind::Truncated)]);
}
