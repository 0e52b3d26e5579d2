//! Keenan Crane's textured mesh "Spot" (public domain).

use harness::{Generated, Scale};
use macro_rules_attribute::apply;

use super::geometry::{Vec2, Vec3};

#[apply(record!)]
#[derive(Copy)]
#[repr(C)]
pub struct Corner {
    position: u32,
    uv: u32,
}

#[apply(record!)]
#[derive(Copy)]
#[repr(C)]
pub struct Face {
    a: Corner,
    b: Corner,
    c: Corner,
}

#[apply(record!)]
#[derive(Default)]
pub struct Model {
    positions: Vec<Vec3>,
    uvs: Vec<Vec2>,
    faces: Vec<Face>,
}

pub fn generate(scale: Scale) -> Generated<Model> {
    let model = harness::read_data("spot.obj", parse)?;
    Ok(Model {
        positions: scale.resize(&model.positions),
        uvs: scale.resize(&model.uvs),
        faces: scale.resize(&model.faces),
    })
}

fn parse(text: &str) -> Option<Model> {
    let mut model = Model::default();
    for line in text.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["v", x, y, z] => model.positions.push(Vec3 {
                x: x.parse().ok()?,
                y: y.parse().ok()?,
                z: z.parse().ok()?,
            }),
            ["vt", x, y] => model.uvs.push(Vec2 { x: x.parse().ok()?, y: y.parse().ok()? }),
            ["f", a, b, c] => {
                model.faces.push(Face { a: corner(a)?, b: corner(b)?, c: corner(c)? })
            }
            [] => {}
            _ => return None,
        }
    }
    Some(model)
}

fn corner(text: &str) -> Option<Corner> {
    let (position, uv) = text.split_once('/')?;
    Some(Corner { position: position.parse().ok()?, uv: uv.parse().ok()? })
}
