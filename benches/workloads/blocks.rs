//! Minecraft 1.20's block definitions, from PrismarineJS/minecraft-data (MIT).
//!
//! The optional `harvestTools` map is a list of its entries for every contender, with the keys
//! left as the strings that they are in the file. A map has no borrowed form, and a list gives the
//! owned type and its view the same bytes.

use harness::{Generated, Json, Scale};
use macro_rules_attribute::apply;

use crate::List;

#[apply(choice!)]
#[derive(Copy)]
#[repr(u8)]
pub enum BoundingBox {
    Empty,
    Block,
}

#[apply(choice!)]
#[derive(Copy)]
#[repr(u8)]
pub enum StateKind {
    Bool,
    Int,
    Enum,
}

with_view! {
    State { name: String, values: Option<Vec<String>>, }
    StateView { name: &'a str, values: Option<List<'a, &'a str>>, }
    both { kind: StateKind, value_count: u8, }
}

with_view! {
    HarvestTool { item: String, }
    HarvestToolView { item: &'a str, }
    both { harvests: bool, }
}

with_view! {
    Block {
        name: String,
        display_name: String,
        material: String,
        states: Vec<State>,
        harvest_tools: Option<Vec<HarvestTool>>,
        drops: Vec<u16>,
    }
    BlockView {
        name: &'a str,
        display_name: &'a str,
        material: &'a str,
        states: List<'a, StateView<'a>>,
        harvest_tools: Option<List<'a, HarvestToolView<'a>>>,
        drops: List<'a, u16>,
    }
    both {
        id: u16,
        hardness: f32,
        resistance: f32,
        stack_size: u8,
        diggable: bool,
        transparent: bool,
        emit_light: u8,
        filter_light: u8,
        default_state: u16,
        min_state: u16,
        max_state: u16,
        bounding_box: BoundingBox,
    }
}

pub fn generate(scale: Scale) -> Generated<Vec<Block>> {
    let blocks = harness::read_data("blocks.json", |text| list(&text.parse().ok()?, block))?;
    Ok(scale.resize(&blocks))
}

fn block(json: &Json) -> Option<Block> {
    Some(Block {
        name: text(&json["name"])?,
        display_name: text(&json["displayName"])?,
        material: text(&json["material"])?,
        states: list(&json["states"], state)?,
        harvest_tools: optional(&json["harvestTools"], harvest_tools)?,
        drops: list(&json["drops"], integer)?,
        id: integer(&json["id"])?,
        hardness: json["hardness"].as_f64()? as f32,
        resistance: json["resistance"].as_f64()? as f32,
        stack_size: integer(&json["stackSize"])?,
        diggable: json["diggable"].as_bool()?,
        transparent: json["transparent"].as_bool()?,
        emit_light: integer(&json["emitLight"])?,
        filter_light: integer(&json["filterLight"])?,
        default_state: integer(&json["defaultState"])?,
        min_state: integer(&json["minStateId"])?,
        max_state: integer(&json["maxStateId"])?,
        bounding_box: match json["boundingBox"].as_str()? {
            "empty" => BoundingBox::Empty,
            "block" => BoundingBox::Block,
            _ => return None,
        },
    })
}

fn state(json: &Json) -> Option<State> {
    Some(State {
        name: text(&json["name"])?,
        values: optional(&json["values"], |values| list(values, text))?,
        kind: match json["type"].as_str()? {
            "bool" => StateKind::Bool,
            "int" => StateKind::Int,
            "enum" => StateKind::Enum,
            _ => return None,
        },
        value_count: integer(&json["num_values"])?,
    })
}

fn harvest_tools(json: &Json) -> Option<Vec<HarvestTool>> {
    let tools = json.as_object()?.iter().map(|(item, harvests)| {
        Some(HarvestTool { item: item.clone(), harvests: harvests.as_bool()? })
    });
    tools.collect()
}

fn text(json: &Json) -> Option<String> {
    json.as_str().map(str::to_owned)
}

fn integer<T: TryFrom<u64>>(json: &Json) -> Option<T> {
    json.as_u64()?.try_into().ok()
}

fn list<T>(json: &Json, element: fn(&Json) -> Option<T>) -> Option<Vec<T>> {
    json.as_array()?.iter().map(element).collect()
}

/// The outer `None` is a malformed value and the inner one an absent value.
fn optional<T>(json: &Json, parse: fn(&Json) -> Option<T>) -> Option<Option<T>> {
    if json.is_null() { Some(None) } else { parse(json).map(Some) }
}
