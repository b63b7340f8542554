//! What has to be said to the linker.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    match std::env::var("CARGO_CFG_TARGET_OS").unwrap_or_default().as_str() {
        // Keeps the library mapped after the host unloads it, as `platform::pin_library` does elsewhere.
        "linux" => println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete"),
        // Declares the app DPI-aware, so that Windows does not blur it by stretching.
        "windows" => embed_manifest::embed_manifest(embed_manifest::new_manifest("Klattice.App"))
            .expect("the app's manifest can be written"),
        _ => {}
    }
}
