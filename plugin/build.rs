//! Keeps the library mapped after the host unloads it. A thread that waits for a file dialog cannot
//! be stopped, and would otherwise return into code that is gone.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
