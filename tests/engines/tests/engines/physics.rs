//! A rapier scene, which must go on exactly as the original does.

use rapier2d::prelude::*;
use serde::{Deserialize, Serialize};
use serial::Described;

use crate::{FIRST, SECOND};

#[derive(Serialize, Deserialize, Default)]
struct Scene {
    parameters: IntegrationParameters,
    islands: IslandManager,
    broad_phase: DefaultBroadPhase,
    narrow_phase: NarrowPhase,
    bodies: RigidBodySet,
    colliders: ColliderSet,
    impulse_joints: ImpulseJointSet,
    multibody_joints: MultibodyJointSet,
    soft_bodies: SoftBodySet,
    ccd: CCDSolver,
}

impl Scene {
    fn new(bodies: u8) -> Self {
        let mut scene = Self::default();
        scene.colliders.insert(ColliderBuilder::cuboid(50.0, 0.1));
        let mut last = None;
        for index in 0..bodies {
            let place = Vector::new(f32::from(index % 4) * 0.9, 0.7 + f32::from(index / 4) * 1.1);
            let body = scene.bodies.insert(RigidBodyBuilder::dynamic().translation(place));
            let shape = match index % 3 {
                0 => ColliderBuilder::ball(0.4),
                1 => ColliderBuilder::cuboid(0.4, 0.3),
                _ => ColliderBuilder::capsule_y(0.2, 0.2),
            };
            scene.colliders.insert_with_parent(shape, body, &mut scene.bodies);
            if let Some(last) = last.replace(body).filter(|_| index == 1) {
                let joint = RevoluteJointBuilder::new().local_anchor1(Vector::new(0.9, 0.0));
                scene.impulse_joints.insert(last, body, joint, true);
            }
        }
        scene
    }

    /// Gives the bits of every position afterwards.
    fn run(&mut self, steps: usize) -> Vec<[u32; 3]> {
        let mut pipeline = PhysicsPipeline::new();
        for _ in 0..steps {
            pipeline.step(
                Vector::new(0.0, -9.81),
                &self.parameters,
                &mut self.islands,
                &mut self.broad_phase,
                &mut self.narrow_phase,
                &mut self.bodies,
                &mut self.colliders,
                &mut self.impulse_joints,
                &mut self.multibody_joints,
                &mut self.soft_bodies,
                &mut self.ccd,
                &(),
                &(),
            );
        }
        let pose = |body: &RigidBody| {
            [body.translation().x, body.translation().y, body.rotation().angle()]
        };
        self.bodies.iter().map(|(_, body)| pose(body).map(f32::to_bits)).collect()
    }
}

#[test]
fn a_scene_loads_into_a_changed_game_and_steps_as_the_original_does() {
    #[derive(Serialize)]
    struct Old<'a> {
        seconds: u32,
        physics: &'a Scene,
    }
    #[derive(Deserialize)]
    struct New {
        #[serde(alias = "physics")]
        scene: Scene,
        #[serde(alias = "seconds", deserialize_with = "crate::milliseconds")]
        played: f64,
        #[serde(default)]
        wind: f32,
    }
    let mut original = Scene::new(20);
    let at_save = original.run(40);
    let save = FIRST.to_vec(&Described(Old { seconds: 3, physics: &original })).unwrap();

    let Described::<New>(mut game) = SECOND.from_bytes(&save).unwrap().value;
    assert_eq!((game.played, game.wind), (3000.0, 0.0));
    let later = original.run(60);
    assert_ne!(later, at_save);
    assert_eq!(game.scene.run(60), later);
}

#[test]
fn a_scene_in_columns_is_smaller_than_with_bincode_and_zlib() {
    use std::io::Write;

    use bincode::Options;

    let mut scene = Scene::new(100);
    scene.run(40);
    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(1));
    zlib.write_all(&bincode::options().serialize(&scene).unwrap()).unwrap();
    let theirs = zlib.finish().unwrap().len();

    let save = FIRST
        .compression(serial::save::Compression::ColumnsZstd)
        .to_vec(&Described(&scene))
        .unwrap();
    println!("{} bytes, against {theirs}", save.len());
    assert!(save.len() <= theirs * 9 / 10);
    assert_eq!(FIRST.from_bytes::<Described<Scene>>(&save).unwrap().value.0.run(5), scene.run(5));
}
