fn main() {
    // The library stays mapped when a host unloads it: thread-local destructors, gilrs's hot-plug thread and a file
    // chooser that is still open may all outlive the last instance.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
