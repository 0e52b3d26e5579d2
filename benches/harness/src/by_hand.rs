//! bitcode on the `entities` workload, as it is and quantized by hand to the bits that serial uses.

use std::f32::consts::FRAC_1_SQRT_2;
use std::hint::black_box;

use crate::peers::Bitcode;
use crate::rivals::Calls;
use crate::workloads::entities::{self, Entity, REACH, TOP_SPEED};
use crate::{Contender, Decode, Encode, Generated, Role, Scale, decoder, encoded, encoder};

const NAME: &str = "bitcode-q";

/// bitcode stores whole bytes of each integer, so the quantized numbers share words.
#[derive(bitcode::Encode, bitcode::Decode)]
struct Quantized {
    /// Three times 17 bits, then the first 12 of the velocity.
    motion: u64,
    velocity_low: u16,
    velocity_high: u8,
    rotation: u32,
    id: u16,
    health: u8,
    flags: [bool; 4],
}

/// bitcode on the unquantized entities, and on those quantized by hand, with that work timed too.
pub fn entities(calls: Calls, scale: Scale) -> Generated<Vec<Contender>> {
    let value = scale.generate(entities::generate)?;
    let mut quantized: Vec<_> = value.iter().map(quantize).collect();
    let bytes = encoded::<Bitcode, _>(&quantized);
    let mut library = Bitcode::default();
    let back = decode(&mut library, &bytes);
    let is_close = (0..value.len()).all(|at| back[at].is_close_to(&value[at]));
    assert!(is_close, "{NAME} fails its round trip");

    Ok(if calls == Calls::Encode {
        let unquantized = encoder::<Bitcode, _>(&value);
        let by_hand = Contender::writing(NAME, Role::Reference, bytes.len(), move |buffer| {
            quantized.clear();
            quantized.extend(black_box(&*value).iter().map(quantize));
            black_box(library.encode(&quantized, buffer));
        });
        vec![unquantized, by_hand]
    } else {
        let by_hand = Contender::reading(NAME, Role::Reference, &bytes, move |bytes| {
            black_box(&decode(&mut library, bytes));
        });
        vec![decoder::<Bitcode, _>(&*value), by_hand]
    })
}

fn decode(library: &mut Bitcode, bytes: &[u8]) -> Vec<Entity> {
    let quantized: Vec<Quantized> = library.decode(bytes).expect("it encoded before");
    quantized.iter().map(restore).collect()
}

fn quantize(entity: &Entity) -> Quantized {
    let largest = (1..4).fold(0, |largest, at| {
        if entity.rotation[at].abs() > entity.rotation[largest].abs() { at } else { largest }
    });
    let sign = 1f32.copysign(entity.rotation[largest]);
    let smallest = [1, 2, 3].map(|after| entity.rotation[(largest + after) % 4] * sign);
    let velocity = pack(entity.velocity, TOP_SPEED, 12);
    Quantized {
        motion: pack(entity.position, REACH, 17) << 12 | velocity >> 24,
        velocity_low: velocity as u16,
        velocity_high: (velocity >> 16) as u8,
        rotation: (pack(smallest, FRAC_1_SQRT_2, 10) as u32) << 2 | largest as u32,
        id: entity.id as u16,
        health: entity.health,
        flags: entity.flags,
    }
}

fn restore(entity: &Quantized) -> Entity {
    let smallest = unpack((entity.rotation >> 2).into(), FRAC_1_SQRT_2, 10);
    let mut rotation = [(1.0 - smallest.iter().map(|part| part * part).sum::<f32>()).sqrt(); 4];
    for (after, part) in (1..).zip(smallest) {
        rotation[(entity.rotation as usize + after) % 4] = part;
    }
    let velocity = entity.motion << 24
        | u64::from(entity.velocity_high) << 16
        | u64::from(entity.velocity_low);
    Entity {
        id: entity.id.into(),
        position: unpack(entity.motion >> 12, REACH, 17),
        rotation,
        velocity: unpack(velocity, TOP_SPEED, 12),
        health: entity.health,
        flags: entity.flags,
    }
}

#[inline(always)]
fn pack(vector: [f32; 3], reach: f32, bits: u32) -> u64 {
    let middle = ((1 << (bits - 1)) - 1) as f32;
    let code = |part: f32| (part.clamp(-reach, reach) * (middle / reach) + (middle + 0.5)) as u32;
    vector.iter().fold(0, |word, part| word << bits | u64::from(code(*part)))
}

#[inline(always)]
fn unpack(word: u64, reach: f32, bits: u32) -> [f32; 3] {
    let middle = ((1 << (bits - 1)) - 1) as f32;
    let code = |place: u32| (word >> (place * bits)) as i32 & ((1 << bits) - 1);
    [2, 1, 0].map(|place| (code(place) as f32 - middle) * (reach / middle))
}
