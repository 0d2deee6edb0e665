fn main() {
    println!("cargo::rerun-if-changed=src/icu.c");
    println!("cargo::rustc-check-cfg=cfg(icu)");
    let Ok(icu) = pkg_config::Config::new().cargo_metadata(false).probe("icu-uc") else { return };
    let mut shim = cc::Build::new();
    shim.file("src/icu.c").includes(&icu.include_paths).warnings_into_errors(true);
    if shim.try_compile("icu_shim").is_ok() && pkg_config::probe_library("icu-uc").is_ok() {
        println!("cargo::rustc-cfg=icu");
        println!("cargo::rustc-env=ICU_VERSION={}", icu.version);
    }
}
