fn main() {
    #[cfg(feature = "peers")]
    {
        let icu = pkg_config::Config::new()
            .cargo_metadata(false)
            .probe("icu-uc")
            .expect("ICU (libicu-dev)");
        cc::Build::new().file("src/icu.c").includes(&icu.include_paths).compile("icu_shim");
        pkg_config::probe_library("icu-uc").expect("ICU (libicu-dev)");
        println!("cargo::rustc-env=ICU_VERSION={}", icu.version);
    }
    println!("cargo::rerun-if-changed=src/icu.c");
}
