use serial::{Deserialize, Serialize};

struct Texture;

#[derive(Serialize)]
struct Written {
    texture: Texture,
}

#[derive(Serialize, Deserialize)]
struct Both {
    textures: Vec<Texture>,
}

#[derive(Serialize)]
enum InVariant {
    Sprite(Texture),
}

#[derive(Deserialize)]
struct NoSchema {
    id: u8,
}

#[derive(Serialize, Deserialize)]
struct NoDefault {
    #[serial(skip)]
    texture: Texture,
}

fn main() {}
