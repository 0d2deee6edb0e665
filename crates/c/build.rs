//! Without a name of its own, the shared library would be looked for where it was built.

fn main() {
    match std::env::var("CARGO_CFG_TARGET_OS").unwrap_or_default().as_str() {
        "windows" => {}
        "macos" => {
            println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libunishift.dylib")
        }
        _ => println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libunishift.so"),
    }
    println!("cargo::rerun-if-changed=build.rs");
}
