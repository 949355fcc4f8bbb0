//! The manual's examples, run as written.

use crate::sandbox::Sandbox;

fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    text.split("```").filter_map(|block| block.strip_prefix(language)).collect()
}

#[test]
fn the_readme_commands_work() {
    let sandbox = Sandbox::new();
    for line in blocks(include_str!("../../README.md"), "sh\n")[0].lines() {
        assert!(sandbox.run(line.trim_start_matches("railcap ")).status.success(), "{line}");
    }
    assert!(sandbox.read("study.html").contains("Inputs that differ"));
}

#[test]
fn the_tutorial_prints_what_it_says() {
    let sandbox = Sandbox::new();
    let tutorial = include_str!("../../docs/tutorial.md");
    let mut printed = String::new();
    for line in blocks(tutorial, "sh\n").concat().lines() {
        let output = sandbox.run(line.trim_start_matches("railcap "));
        assert!(output.status.success(), "{line}");
        printed += &String::from_utf8(output.stdout).unwrap();
    }
    let quoted = blocks(tutorial, "text\n").concat();
    assert!(!quoted.is_empty() && sandbox.read("valley.html").contains("With a loop at Birch"));
    for line in quoted.lines() {
        assert!(printed.contains(line), "no \"{line}\" in\n{printed}");
    }
}

#[test]
fn the_example_queries_give_their_rows() {
    let sandbox = Sandbox::with("examples/nrw");
    sandbox.json("saturate p");
    let rows = |query: &str| sandbox.count(&format!("({})", query.trim().trim_end_matches(';')));
    assert_eq!(
        blocks(include_str!("../../docs/project-file.md"), "sql\n").into_iter().map(rows).collect::<Vec<_>>(),
        [1, 6, 30, 5, 2]
    );
}

#[test]
fn the_man_page_and_completions_know_the_methods() {
    for line in ["man", "completions bash"] {
        assert!(
            String::from_utf8(Sandbox::new().run(line).stdout).unwrap().replace("\\-", "-").contains("keep-timetable")
        );
    }
}
