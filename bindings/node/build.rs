//! Tells the linker that Node will supply the functions of its API.

fn main() {
    napi_build::setup();
}
