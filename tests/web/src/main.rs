//! Writes the JavaScript for a WebAssembly file into a folder.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, file, folder] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: serial-web-test FILE FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    Ok(bindgen.input_path(file).web(true)?.generate(folder)?)
}
