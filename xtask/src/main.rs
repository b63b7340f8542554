//! Project tasks, run as `cargo xtask`.

fn main() -> anyhow::Result<()> {
    nice_plug_xtask::main()
}
