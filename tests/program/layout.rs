//! The rules of `docs/architecture.md` on which folder may use what.

use std::path::{Path, PathBuf};

/// Each source file under a folder, without its tests.
fn sources(folder: impl AsRef<Path>) -> Vec<(PathBuf, String)> {
    let mut all = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        match path.file_stem().is_some_and(|name| name == "tests") {
            true => {}
            false if path.is_dir() => all.extend(sources(&path)),
            false => {
                let text = std::fs::read_to_string(&path).unwrap();
                all.push((path, text.split("#[cfg(test)]\nmod tests {").next().unwrap().into()));
            }
        }
    }
    all
}

#[track_caller]
fn forbid(in_file: impl Fn(&str) -> bool, paths: &[&str]) {
    let mut files = sources("src");
    files.retain(|(path, _)| in_file(path.to_str().unwrap()));
    assert!(!files.is_empty());
    for (file, text) in files {
        for path in paths {
            assert!(!text.contains(path), "{} uses {path}", file.display());
        }
    }
}

fn is_front_end(file: &str) -> bool {
    file.starts_with("src/cli/") || file.starts_with("src/tui/")
}

#[test]
fn only_the_front_ends_know_clap_and_only_the_store_knows_sql() {
    forbid(|file| !is_front_end(file), &["clap::"]);
    forbid(|file| !file.starts_with("src/project/store/"), &["rusqlite::"]);
}

#[test]
fn the_front_ends_work_through_the_library() {
    forbid(is_front_end, &["methods::", "store::", "railway::", "tables::", "formats::", "edits::", "solvers::"]);
}

#[test]
fn a_checker_uses_nothing_that_a_solver_builds() {
    let built = ["occupation::", "solve::", "solvers::", "stairways::", "::case::", "Lines::of", "section_use::"];
    forbid(|file| file.contains("/check/"), &built);
}

#[test]
fn the_solvers_know_no_railway_and_the_railway_no_method() {
    forbid(|file| file.starts_with("src/solvers/"), &["railway::", "methods::"]);
    forbid(|file| file.starts_with("src/railway/"), &["methods::", "options::", "formats::", "project::"]);
}
