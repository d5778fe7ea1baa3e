//! Writes the C header into the build folder. `make header` copies it to `include/`.

use std::{env, path::PathBuf};

fn main() {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    let config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    // Reading the source directly keeps cbindgen from running cargo, which could write a lock file.
    let header = cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate();
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    header.expect("cbindgen reads src/ffi").write_to_file(folder.join("chebfrac.h"));
}
