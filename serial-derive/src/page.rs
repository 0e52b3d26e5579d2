//! Turns a page of the manual into documentation, so that no fact is written twice.

use std::path::{Component, Path, PathBuf};
use std::{env, fs};

/// The page at `path` in the folder `docs` of the crate being documented.
pub(crate) fn read(path: &str) -> String {
    let folder = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("docs");
    // A checkout with no symbolic links lacks the folder.
    let Ok(text) = fs::read_to_string(folder.join(path)) else {
        return format!("See `docs/{path}` in the repository.");
    };
    let mut is_code = false;
    let with_links = |line: &str| {
        is_code ^= line.starts_with("```");
        let separator = if line.starts_with('[') && line.contains("]: ") { "]: " } else { "](" };
        let mut pieces = line.split(separator).map(String::from).collect::<Vec<_>>();
        for piece in pieces.iter_mut().skip(1).filter(|_| !is_code) {
            if let Some((target, rest)) = piece.split_once(".md")
                && !target.contains([')', ':'])
            {
                *piece = module(&Path::new(path).with_file_name(target)) + rest;
            }
        }
        pieces.join(separator) + "\n"
    };
    text.lines().map(with_links).collect()
}

/// The path of the module that shows `page`, which has no extension.
fn module(page: &Path) -> String {
    let mut names = vec![String::from("crate::manual")];
    for step in page.components() {
        match step {
            Component::ParentDir => drop(names.pop()),
            name => names.push(name.as_os_str().to_string_lossy().replace('-', "_")),
        }
    }
    names.join("::")
}
