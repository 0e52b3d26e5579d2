//! Writes a program that encodes and decodes 300 derived types, nested five deep.

use crate::Random;

const DEPTH: usize = 5;
const TYPES_PER_LEVEL: usize = 60;
const LEAVES: [&str; 12] = [
    "u8",
    "u16",
    "u32",
    "u64",
    "i32",
    "f32",
    "bool",
    "String",
    "[f32; 3]",
    "Option<u32>",
    "Vec<u16>",
    "Option<String>",
];

/// The program. `prelude` brings the derives into scope and defines `round_trip`.
pub fn program(prelude: &str) -> String {
    let mut random = Random::seeded(300);
    let mut source = format!("{prelude}\n");
    for level in 0..DEPTH {
        for index in 0..TYPES_PER_LEVEL {
            source += &definition(level, index, &mut random);
        }
    }
    // The input is unknown to the compiler, so it can leave out no type's code.
    source += "fn main() {\n    let input = std::hint::black_box(&[0u8; 0][..]);\n";
    for index in 0..TYPES_PER_LEVEL {
        source += &format!("    std::hint::black_box(round_trip::<Level0Type{index}>(input));\n");
    }
    source + "}\n"
}

/// A struct or, one time in five, an enum. All but the last level hold a type of the next.
fn definition(level: usize, index: usize, random: &mut Random) -> String {
    let mut members = random.list(3..=8, |random| random.pick(&LEAVES).to_owned());
    if level + 1 < DEPTH {
        let holder = random.pick(&["_", "_", "Vec<_>", "Option<_>"]);
        members.push(holder.replace('_', &format!("Level{}Type{index}", level + 1)));
    }
    let is_enum = (level + index).is_multiple_of(5);
    let members = members.iter().enumerate().map(|(place, member)| match (is_enum, place) {
        (false, _) => format!("    field{place}: {member},\n"),
        (true, 0) => "    Nothing,\n".to_owned(),
        (true, 1) => format!("    Named {{ id: u32, value: {member} }},\n"),
        (true, _) => format!("    Variant{place}({member}),\n"),
    });
    format!(
        "#[derive(Serialize, Deserialize)]\n{} Level{level}Type{index} {{\n{}}}\n\n",
        if is_enum { "enum" } else { "struct" },
        members.collect::<String>(),
    )
}
