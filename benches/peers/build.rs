//! Copies the source of h2's Huffman coder, which h2 keeps private, for the example `bits`.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

fn main() {
    let mut cargo = Command::new(env::var_os("CARGO").expect("cargo runs this"));
    let metadata = cargo.args(["metadata", "--format-version=1"]).output().expect("cargo runs");
    assert!(metadata.status.success(), "{}", String::from_utf8_lossy(&metadata.stderr));
    let metadata = String::from_utf8_lossy(&metadata.stdout);
    let mut manifests = metadata.split('"').filter(|text| text.ends_with("Cargo.toml"));
    let h2 = manifests.find(|path| path.contains("/h2-0.")).expect("h2 is a dependency");
    // Their tests are left out, since they do not parse in this edition.
    let modules = ["decode", "encode", "table"].map(|name| {
        let path = Path::new(h2).with_file_name(format!("src/hpack/huffman/{name}.rs"));
        let source = fs::read_to_string(path).expect("h2 has that file");
        let code = source.split("#[cfg(test)]").next().unwrap_or_default();
        format!("pub mod {name} {{\n{code}}}\n")
    });
    let out = Path::new(&env::var_os("OUT_DIR").expect("cargo sets it")).join("h2.rs");
    fs::write(out, modules.concat()).expect("it is writable");
    println!("cargo::rerun-if-changed=Cargo.lock");
}
