# shellcheck shell=bash
# Makes `cargo` able to build for the target in $1, and sets `target_flags` to the flags for that.
#
# It uses rustup's standard library for the target if there is one. Otherwise it takes Rust and its
# source from conda-forge, and has cargo build the standard library too.

target_flags=(--target "$1")
if [[ ! -d $(rustc --print target-libdir --target "$1") ]]; then
    version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    toolchain=${XDG_CACHE_HOME:-$HOME/.cache}/reslot/rust-$version
    [[ -d $toolchain ]] ||
        micromamba create -y -q -p "$toolchain" -c conda-forge "rust=$version" "rust-src=$version"
    export PATH=$toolchain/bin:$PATH RUSTC_BOOTSTRAP=1
    target_flags+=(-Zbuild-std)
fi
