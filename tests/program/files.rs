//! No file is lost, and none is written in another's place.

use crate::sandbox::Sandbox;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Stdio};

#[test]
fn first_imports_at_once_all_arrive_or_are_refused() {
    for starts_empty in [false, true] {
        let sandbox = Sandbox::new();
        if starts_empty {
            sandbox.write("p", "");
        }
        let start = |name: &str| {
            let line = format!("import p fixtures/mesh-200 --scenario {name}");
            sandbox.command(&line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
        };
        let imports: Vec<Child> = ["a", "b", "c", "d", "e", "f"].map(start).into();
        assert!(imports.into_iter().all(|mut import| import.wait().unwrap().success()));
        assert_eq!(sandbox.rows("name FROM scenarios ORDER BY name"), ["a", "b", "c", "d", "e", "f"]);
        assert_eq!(sandbox.json("verify p")["ok"], true);
    }
}

#[test]
fn of_several_who_open_an_old_file_one_migrates_it() {
    let sandbox = Sandbox::new();
    std::fs::copy(sandbox.path("fixtures/format-1.railcap"), sandbox.path("p")).unwrap();
    let start = || sandbox.command("runs p").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    assert!([(); 5].map(|()| start()).into_iter().all(|mut child| child.wait().unwrap().success()));
    assert_eq!(sandbox.json("verify p.format-1.1.bak --read-only")["head"], serde_json::Value::Null);
    assert!(!sandbox.path("p.format-1.2.bak").exists());
}

#[test]
fn links_are_written_through_and_permissions_stay() {
    let sandbox = Sandbox::new();
    sandbox.write("share/r.html", "old");
    sandbox.write("own.html", "old");
    std::fs::set_permissions(sandbox.path("own.html"), PermissionsExt::from_mode(0o600)).unwrap();
    for name in &["p", "r.html"] {
        symlink(format!("share/{name}"), sandbox.path(name)).unwrap();
    }
    for line in ["import p fixtures/examples/station", "compress p", "report p 1 -o r.html", "report p 1 -o own.html"] {
        sandbox.json(line);
    }
    assert!(sandbox.path("p").is_symlink() && sandbox.path("share/p").is_file());
    assert_eq!(sandbox.read("share/r.html"), sandbox.read("own.html"));
    assert_eq!(sandbox.path("own.html").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn no_output_overwrites_a_project_or_part_of_an_export() {
    let sandbox = Sandbox::with("examples/nrw");
    sandbox.json("import other fixtures/ring");
    sandbox.json("saturate p");
    assert!(sandbox.error("report p 1 -o other").contains("is a project"));
    assert!(sandbox.error("report p 1 -o p").contains("is a project"));
    sandbox.write("out/nodes.csv", "old");
    std::fs::create_dir(sandbox.path("out/routes.csv")).unwrap();
    assert!(sandbox.error("export p out").contains("routes.csv"));
    assert_eq!(sandbox.read("out/nodes.csv"), "old");
}

/// Leaves `crashed` and its journal as a kill in the middle of a write would.
fn crash(sandbox: &Sandbox) {
    let database = sandbox.database();
    database.execute_batch("PRAGMA cache_size = 1; BEGIN; UPDATE nodes SET name = hex(randomblob(9000));").unwrap();
    for (from, to) in [("p", "crashed"), ("p-journal", "crashed-journal")] {
        assert!(sandbox.shell(&format!("cp {from} {to}")).status.success());
    }
}

#[test]
fn an_interrupted_write_is_explained_and_harms_no_later_project() {
    let sandbox = Sandbox::with("examples/nrw");
    crash(&sandbox);
    assert!(sandbox.error("runs crashed --read-only").contains("open it once without --read-only"));
    assert_eq!(sandbox.json("verify crashed")["ok"], true);
    crash(&sandbox);
    std::fs::remove_file(sandbox.path("crashed")).unwrap();
    let hash = sandbox.json("import crashed fixtures/ring")["input_hash"].clone();
    assert_eq!(sandbox.json("scenario crashed list")["scenarios"][0]["input_hash"], hash);
    assert_eq!(sandbox.json("verify crashed")["ok"], true);
}

#[test]
fn a_picture_holds_nothing_that_xml_forbids() {
    let sandbox = Sandbox::new();
    sandbox.write("blocking.csv", "train,resource,start,end\nT\u{fffe},R\u{ffff}\u{1},8:00,8:05\n");
    for line in &["import p blocking.csv", "compress p", "report p 1 -o r.svg"] {
        sandbox.json(line);
    }
    let picture = sandbox.read("r.svg");
    assert!(picture.contains("R\u{fffd}\u{fffd}") && !picture.contains(['\u{fffe}', '\u{ffff}', '\u{1}']));
}

#[test]
fn too_many_trains_are_refused_by_every_way_in() {
    let sandbox = Sandbox::new();
    let rows: String = (0..500_001).map(|train| format!("{train},R,8:00,8:01\n")).collect();
    sandbox.write("blocking.csv", format!("train,resource,start,end\n{rows}"));
    assert!(
        sandbox
            .error("import p blocking.csv")
            .contains("line 500002, column train: a timetable may have at most 500000")
    );
    assert!(sandbox.shell("cp -rL fixtures/feeds/block-id feed").status.success());
    let periods = "t1,0:00:00,150:00:00,1\n";
    sandbox.write("feed/frequencies.txt", format!("trip_id,start_time,end_time,headway_secs\n{periods}"));
    assert!(sandbox.error("import p feed").contains("500000"));
    assert!(!sandbox.path("p").exists());
}
