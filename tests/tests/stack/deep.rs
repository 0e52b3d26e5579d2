//! Encoding values that are very deep, or hold themselves.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, LinkedList, VecDeque};
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::{Arc, Mutex, RwLock};

use serial::mem::Buffer;
use serial::packet::{DatagramWriter, FrameWriter, Patch};
use serial::with::{Each, Native};
use serial::{
    Decoder, Delta, Deserialize, Encoder, ErrorKind, Failed, Limits, Schema, Serialize, Writer,
};

use super::{MIB, USUAL, assert_over_limit, on_stack};

/// It is never dropped, which would overflow the stack too.
fn chain<T>(levels: usize, end: T, link: impl Fn(T) -> T) -> ManuallyDrop<T> {
    ManuallyDrop::new((0..levels).fold(end, |inner, _| link(inner)))
}

fn no_call_encodes(value: &impl Serialize) {
    let mut buffer = vec![0; 64];
    assert_over_limit(serial::to_vec(value));
    assert_over_limit(serial::to_slice(value, &mut buffer));
    assert_over_limit(serial::to_buffer(value, &mut Buffer::new()));
    assert_over_limit(serial::to_writer(value, std::io::sink()));
    assert_over_limit(serial::encoded_len(value));
    assert_over_limit(FrameWriter::new().push(value));
    assert_over_limit(DatagramWriter::new(&mut buffer).push(value));
    assert_over_limit(serial::save::to_vec(value));
}

#[derive(Serialize, Deserialize, Delta, Default)]
struct Boxed(Option<Box<Boxed>>);

fn boxes(levels: usize) -> ManuallyDrop<Boxed> {
    chain(levels, Boxed(None), |inner| Boxed(Some(Box::new(inner))))
}

#[test]
fn a_chain_of_100_000_is_an_error_in_every_call() {
    macro_rules! check {
        ($($(#[$attribute:meta])? $link:ty = |$inner:ident| $wrap:expr;)+) => {$(on_stack(USUAL, || {
            #[derive(Serialize, Deserialize, Delta, Clone, Default)]
            struct Link {
                weight: f32,
                $(#[$attribute])?
                next: $link,
            }

            let deep = |weight| chain(100_000, Link::default(), |$inner| Link { weight, next: $wrap });
            let (mut one, other, flat) = (deep(1.0), deep(1.0), Link::default());
            no_call_encodes(&*one);
            for (old, new) in [(&*one, &*other), (&flat, &*one), (&*one, &flat)] {
                assert_over_limit(Patch::in_buffer(old, new, &mut Buffer::new()));
            }
            assert_over_limit(Patch::from_bytes(&[0]).apply(&mut *one));
        });)+};
    }

    check! {
        Option<Box<Link>> = |inner| Some(Box::new(inner));
        Option<Rc<Link>> = |inner| Some(Rc::new(inner));
        Vec<Link> = |inner| vec![inner];
        VecDeque<Link> = |inner| [inner].into();
        LinkedList<Link> = |inner| [inner].into();
        BTreeMap<u8, Link> = |inner| [(0, inner)].into();
        #[serial(sorted)] HashMap<u8, Link> = |inner| [(0, inner)].into();
        #[serial(finite)] Vec<Link> = |inner| vec![inner];
        #[serial(with = Each<Each<Native>>)] Option<Box<Link>> = |inner| Some(Box::new(inner));
    }
}

#[test]
fn a_patch_of_any_depth_is_made_or_refused() {
    #[derive(Serialize, Deserialize, Delta)]
    struct Tree(u8, Vec<Tree>);

    on_stack(USUAL, || {
        let mut made = 0;
        for levels in (0..30).map(|step| (200.0 * 1.2f64.powi(step)) as usize) {
            let [old, new] =
                [0, 1].map(|leaf| chain(levels, Tree(leaf, vec![]), |inner| Tree(0, vec![inner])));
            match Patch::in_buffer(&*old, &*new, &mut Buffer::new()) {
                Ok(_) => made += 1,
                refused => assert_over_limit(refused),
            }
        }
        assert!((2..30).contains(&made), "{made}");
    });
}

#[test]
fn a_cycle_is_an_error() {
    #[derive(Serialize, Default)]
    struct Node(#[serial(finite)] RefCell<Vec<Rc<Node>>>);

    on_stack(USUAL, || {
        let node = Rc::new(Node::default());
        node.0.replace(vec![node.clone(), node.clone()]);
        no_call_encodes(&node);
        node.0.take();
    });
}

#[test]
fn a_cycle_through_locks_is_an_error_and_no_deadlock() {
    #[derive(Serialize, Default)]
    struct Node(Mutex<Option<Arc<Node>>>, RwLock<Option<Arc<Node>>>);

    for len in [1, 2, 40] {
        let ring: Vec<Arc<Node>> = (0..len).map(|_| Arc::default()).collect();
        for (at, node) in ring.iter().enumerate() {
            *node.0.lock().unwrap() = Some(ring[(at + 1) % len].clone());
        }
        let error = serial::to_vec(&ring[0]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidValue, "{error}");
        ring[len - 1].0.lock().unwrap().take();
        assert!(serial::to_vec(&(&ring[0], &ring[0])).is_ok());
    }
    let node = Arc::new(Node::default());
    *node.1.write().unwrap() = Some(node.clone());
    on_stack(USUAL, || no_call_encodes(&node));
    node.1.write().unwrap().take();
}

#[test]
fn a_hand_written_encoder_is_stopped_in_nested() {
    struct Endless;
    impl Schema for Endless {
        type Wire = [u8];
    }
    impl Serialize for Endless {
        fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
            writer.nested(|writer| writer.write(self))
        }
    }

    on_stack(USUAL, || no_call_encodes(&Endless));
}

#[test]
fn a_value_past_the_decoders_default_still_encodes() {
    on_stack(USUAL, || {
        assert_eq!(serial::to_vec(&*boxes(1000)).unwrap(), [vec![1; 1000], vec![0]].concat());
    });
}

#[test]
fn raised_limits_take_any_depth_that_the_stack_does() {
    const LEVELS: usize = 30_000;
    let limits = Limits::DEFAULT.with_nesting(LEVELS as u32);

    on_stack(256 * MIB, || {
        let (deep, encoder) = (boxes(LEVELS), Encoder::new().limits(limits));
        let bytes = encoder.to_vec(&*deep).unwrap();
        assert_eq!(bytes, [vec![1; LEVELS], vec![0]].concat());
        assert_over_limit(encoder.encoded_len(&*boxes(LEVELS + 1)));

        let mut replica: Boxed = Decoder::new().limits(limits).from_bytes(&bytes).unwrap();
        let mut buffer = [0; 16];
        let patch = encoder.patch(&*deep, &Boxed(None), &mut buffer).unwrap();
        patch.apply_with_limits(&mut replica, &limits).unwrap();
        assert!(replica.0.is_none());
    });
}
