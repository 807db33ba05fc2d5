//! Sets `cfg(native_code)` on the machines whose stack frames the collector can walk.

fn main() {
    let target = |key: &str| std::env::var(format!("CARGO_CFG_{key}"));
    let known_frames = matches!(target("TARGET_ARCH").as_deref(), Ok("x86_64" | "aarch64"));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native_code)");
    if known_frames
        && target("UNIX").is_ok()
        && target("TARGET_POINTER_WIDTH").as_deref() == Ok("64")
    {
        println!("cargo::rustc-cfg=native_code");
    }
}
