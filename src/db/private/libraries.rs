//! Says what to install when one of PostgreSQL's programs cannot find a shared library.

/// Each entry has the start of a library's file name, and its package on Debian and Ubuntu, on
/// Fedora, and on Arch.
const PACKAGES: [(&str, [&str; 3]); 8] = [
    ("libxml2.so.2", ["libxml2", "libxml2", "libxml2-legacy"]),
    ("libssl.so.3", ["libssl3", "openssl-libs", "openssl"]),
    ("libcrypto.so.3", ["libssl3", "openssl-libs", "openssl"]),
    ("libgssapi_krb5.so", ["libgssapi-krb5-2", "krb5-libs", "krb5"]),
    ("liblz4.so", ["liblz4-1", "lz4-libs", "lz4"]),
    ("libzstd.so", ["libzstd1", "libzstd", "zstd"]),
    ("libz.so", ["zlib1g", "zlib", "zlib"]),
    ("libreadline.so.8", ["libreadline8", "readline", "readline"]),
];
const ALTERNATIVE: &str = "install your system's own postgresql package, which Bailiwick then uses";

/// Turns what the dynamic loader printed into advice. Returns `None` if the program failed for
/// another reason.
pub fn advice(output: &str) -> Option<String> {
    if output.contains("version `GLIBC_") {
        return Some(format!("this system's C library is too old for it; {ALTERNATIVE}"));
    }
    // The first is the wording of the GNU loader, and the second that of musl.
    let marks = ["error while loading shared libraries: ", "Error loading shared library "];
    let (library, _) = marks.iter().find_map(|mark| output.split_once(mark))?.1.split_once(':')?;
    Some(match PACKAGES.iter().find(|(name, _)| library.starts_with(name)) {
        Some((_, [debian, fedora, arch])) => format!(
            "it needs {library}; install the package {debian} (Debian, Ubuntu), {fedora} (Fedora) or {arch} (Arch), \
             or, where that has a newer library, {ALTERNATIVE}"
        ),
        None => format!("it needs {library}; install the package that has it, or {ALTERNATIVE}"),
    })
}
