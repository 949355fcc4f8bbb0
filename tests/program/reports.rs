//! Reports, as a browser shows and prints them.

use crate::sandbox::{Sandbox, say_skipped};
use std::process::Command;

const FIRST: &str = "Sankt Margarethen an der Sierning Frachtenbahnhof";
const HALT: &str = "Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch";

/// A run on single track with long names, and one with a loop at its halt.
fn study() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .json(&format!(r#"line p "{FIRST} 0 loop" "{HALT} 6" "Cedar 11 loop" "Dale 15 loop" --tracks 1 --speed 80"#));
    sandbox.json(&format!(r#"route p F --from "{FIRST}" --to Dale --return"#));
    sandbox.json("saturate p --hours 1");
    sandbox.json(&format!("set p nodes {HALT} kind=station tracks=2"));
    sandbox.json("saturate p --hours 1");
    sandbox
}

/// Prints the page as a PDF, and returns what a tool of poppler reads from that.
fn printed(sandbox: &Sandbox, page: &str, reader: &str) -> String {
    let mut browser = Command::new("chromium");
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    browser.args(["--disable-background-networking", "--disable-component-update", "--no-pdf-header-footer"]);
    if sandbox.shell("id -u").stdout == b"0\n" {
        // Chromium does not start as root with its sandbox.
        browser.arg("--no-sandbox");
    }
    browser.args(["--user-data-dir=browser", "--print-to-pdf=page.pdf", page]).env("HOME", sandbox.path(""));
    assert!(browser.current_dir(sandbox.path("")).output().unwrap().status.success());
    let read = sandbox.shell(reader).stdout;
    String::from_utf8(read).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_report_prints_on_a4_leads_with_its_answer_and_cuts_no_name() {
    let sandbox = study();
    if !sandbox.shell("command -v chromium && command -v pdftotext").status.success() {
        return say_skipped("there is no chromium, or no pdftotext");
    }
    sandbox.json("report p 1 -o page.html");
    let text = printed(&sandbox, "page.html", "pdftotext page.pdf - && pdfinfo page.pdf");
    let opening: String = text.chars().take(700).collect();
    assert!(opening.starts_with(&format!("How many freight trains fit between {FIRST} and Dale?")), "{opening}");
    assert!(
        opening.contains("6 freight trains fit") && opening.contains(&format!("Limit: single track {FIRST}↔Cedar")),
        "{opening}"
    );
    assert!(text.contains("(A4)") && text.contains("Train graph") && !text.contains('…'), "{text}");

    // Whatever stuck out of the page would be lost in print, and so be missing here.
    let in_page = sandbox.read("page.html").matches(HALT).count();
    assert!(in_page > 0 && text.replace(' ', "").matches(HALT).count() >= in_page);
}

#[test]
fn a_comparison_says_what_changed_and_what_that_bought() {
    let sandbox = study();
    sandbox.json("report p 1 2 -o page.html");
    let [before, after] = [1, 2].map(|run| sandbox.json(&format!("show p {run}"))["extra"].as_i64().unwrap());
    let sentence = format!("With a loop at {HALT}, the answer goes from {before} to {after} extra trains");
    assert!(sandbox.read("page.html").contains(&sentence) && sandbox.text("compare p 1 2").starts_with(&sentence));
}
