//! The built-in effects are compiled into the program, so a change to them must rebuild it.

fn main() {
    println!("cargo::rerun-if-changed=effects");
    println!("cargo::rerun-if-changed=xml");
}
