//! The library, as another program uses it.

use railcap::{Access, Edit, Error, ImportOptions, Project, Request, RowChoice, RunOptions, Status, Tables};
use railcap::{compression, flow, line_capacity, mfd, saturation, sidings};
use std::ops::ControlFlow;

fn example(name: &str) -> Tables {
    Tables::read(format!("fixtures/examples/{name}"), &ImportOptions::default()).unwrap().0
}

#[test]
fn every_method_answers_with_typed_results_and_no_project_file() {
    let solve = |name: &str, request: railcap::Result<Request>| {
        railcap::solve(&example(name), &request.unwrap()).unwrap().results
    };
    let saturated = solve("nrw", Request::new(saturation::Options::default()));
    assert_eq!(saturated.first::<saturation::Summary>().unwrap().unwrap().extra, 30);
    let compressed = solve("station", Request::new(compression::Options::default()));
    assert_eq!(compressed.first::<compression::Summary>().unwrap().unwrap().occupation_s.0, 48 * 60);
    let sections = solve("nrw", Request::new(line_capacity::Options::default()));
    assert!(sections.all::<line_capacity::SectionCapacity>().unwrap().iter().any(|section| section.uic > Some(0)));
    let flows = solve("line-356", Request::new(flow::Options::default()));
    assert_eq!(flows.first::<flow::Summary>().unwrap().unwrap().upper.round(), 106.0);
    let diagram = solve("three-lines", Request::new(mfd::Options::default()));
    assert_eq!(diagram.first::<mfd::Summary>().unwrap().unwrap().capacity.map(f64::round), Some(12.0));
    let variants = solve("line-356", Request::new(sidings::Options::default()));
    assert!(variants.first::<sidings::Summary>().unwrap().unwrap().proven);
}

#[test]
fn a_stored_run_gives_its_typed_options_back() {
    let folder = tempfile::tempdir().unwrap();
    let project = Project::create(folder.path().join("p")).unwrap();
    project.import("base", "fixtures/examples/nrw", &ImportOptions::default()).unwrap();
    let mut options = saturation::Options::default();
    options.hours = 2;
    options.max_wait = Some(railcap::Seconds(630));
    let mut run = RunOptions::default();
    run.seed = 7;
    let id = project.run("base", &Request::new(options.clone()).unwrap().with(run).unwrap()).unwrap().info.id;
    let info = Project::open(folder.path().join("p"), Access::ReadOnly).unwrap().run_info(id).unwrap();
    assert_eq!(info.request().unwrap().options(), Some(&options));
    assert!(info.is_checked() && info.seed == 7);
    assert_eq!(
        serde_json::from_value::<saturation::Options>(serde_json::to_value(&options).unwrap()).unwrap(),
        options
    );
}

#[test]
fn a_watcher_can_cancel() {
    let request = Request::new(mfd::Options::default()).unwrap();
    let outcome = railcap::solve_with(&example("three-lines"), &request, |_| ControlFlow::Break(())).unwrap();
    assert_eq!(outcome.status, Status::Stopped);
}

#[test]
fn errors_can_be_matched() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("p");
    assert!(matches!(Project::open(&file, Access::ReadOnly), Err(Error::NotFound(_))));
    let project = Project::create(&file).unwrap();
    assert!(matches!(Project::create(&file), Err(Error::Conflict(_))));
    project.import("base", "fixtures/examples/nrw", &ImportOptions::default()).unwrap();
    let seen = project.scenario("base").unwrap();
    let tracks = |count: &str| Edit::set("sections", RowChoice::key(&["4", "5"]), &[("tracks", count)]);
    assert!(matches!(project.edit(&seen, &tracks("many")), Err(Error::Input(_))));
    assert!(matches!(
        Project::open(&file, Access::ReadOnly).unwrap().edit(&seen, &tracks("2")),
        Err(Error::ReadOnly(_))
    ));
    project.edit(&seen, &tracks("2")).unwrap();
    assert!(matches!(project.edit(&seen, &tracks("4")), Err(Error::Conflict(_))));
    let mut options = saturation::Options::default();
    options.hours = 0;
    assert!(matches!(Request::new(options), Err(Error::Usage(_))));
}
